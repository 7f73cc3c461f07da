from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="needs the train extra")

from penmath.errors import PenmathError  # noqa: E402
from penmath.grading.learned import LearnedGrader  # noqa: E402
from penmath.synthesis.typed import ink_from_latex  # noqa: E402
from penmath.training import processor  # noqa: E402
from penmath.training.batches import Batch, losses, parent_log_probabilities  # noqa: E402
from penmath.training.distortion import distort  # noqa: E402
from penmath.training.export import Temperatures, calibrate, discounted, export  # noqa: E402
from penmath.training.grades import Run  # noqa: E402
from penmath.training.greedy import greedy_rates  # noqa: E402
from penmath.training.network import Outputs  # noqa: E402
from penmath.training.pages import Page  # noqa: E402
from penmath.training.recipe import Recipe  # noqa: E402

RECIPE = Recipe(rounds=2, round_strokes=60, batch_strokes=30, step_strokes=25, steady=0.9)
PAGES = [Page.of(*ink_from_latex(text)) for text in ("x^2+1", r"\frac{a}{b}=c")]


class TwoPages:
    def pages(self, mix, rng):
        while True:
            yield distort(PAGES[rng.integers(2)], rng)


def loss_of(network):
    return greedy_rates(network, PAGES)["loss"]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """A run of two rounds, its loss before them, and its checkpoint between them."""
    torch.set_num_threads(1)
    checkpoint = tmp_path_factory.mktemp("run") / "grades.pt"
    run = Run(RECIPE)
    before = loss_of(run.network)
    run.train_round(TwoPages(), lambda strokes: None)
    run.save(checkpoint)
    run.train_round(TwoPages(), lambda strokes: None)
    return run, before, checkpoint


def test_a_few_steps_lower_the_loss(trained):
    run, before, _ = trained
    assert loss_of(run.network) < 0.8 * before


@pytest.mark.parametrize("has_bfloat16", [False, True])
def test_muon_multiplies_in_bfloat16_only_where_the_processor_has_it(has_bfloat16, monkeypatch):
    monkeypatch.setattr(processor, "_HAS_BFLOAT16", has_bfloat16)
    kinds, addmm = set(), torch.addmm

    def watched(*matrices, **factors):
        kinds.add(matrices[0].dtype)
        return addmm(*matrices, **factors)

    monkeypatch.setattr(torch, "addmm", watched)
    Run(replace(RECIPE, round_strokes=1)).train_round(TwoPages(), lambda strokes: None)
    assert kinds == {torch.bfloat16 if has_bfloat16 else torch.float32}


def test_a_resumed_run_ends_with_the_same_weights(trained):
    run, _, checkpoint = trained
    resumed, seen = Run(RECIPE), []
    resumed.load(checkpoint)
    resumed.train_round(TwoPages(), seen.append)
    assert seen[0] > RECIPE.round_strokes
    assert seen[-1] == RECIPE.strokes
    torch.testing.assert_close(resumed.result.state_dict(), run.result.state_dict(), rtol=0, atol=0)


def test_a_checkpoint_of_other_settings_or_a_damaged_one_is_refused(trained, tmp_path):
    run = Run(Recipe(seed=1))
    with pytest.raises(PenmathError, match="other settings"):
        run.load(trained[2])
    for damaged in (b"", b"not a checkpoint", trained[2].read_bytes()[:1000]):
        (tmp_path / "grades.pt").write_bytes(damaged)
        with pytest.raises(PenmathError, match="damaged checkpoint"):
            run.load(tmp_path / "grades.pt")


def test_the_exported_model_answers_as_the_network_does_for_another_stroke_count(trained, tmp_path):
    network, temperatures = trained[0].network, Temperatures(1.5, 2.0, 0.5)
    export(network, temperatures, PAGES[0], tmp_path / "grades.onnx")
    strokes, layout = ink_from_latex(r"\sqrt{y_1+y_2}=400")
    opinion = LearnedGrader(tmp_path / "grades.onnx").consult(strokes)
    with torch.no_grad():
        outputs = temperatures.cool(network(*Batch.of([Page.of(strokes, layout)]).inputs))
    links, _ = parent_log_probabilities(outputs)
    np.testing.assert_allclose(opinion.labels, outputs.labels[0].log_softmax(1), atol=0.02)
    np.testing.assert_allclose(opinion.together, outputs.together[0], atol=0.02)
    np.testing.assert_allclose(opinion.links, links[0].exp().permute(2, 1, 0), atol=0.005)


def test_the_truth_costs_nothing_and_scores_full_marks():
    def oracle(batch):
        same = batch.symbols[:, :, None] == batch.symbols[:, None]
        is_parent = batch.parents[:, :, None] == batch.symbols[:, None]
        links = is_parent[..., None] * torch.nn.functional.one_hot(batch.links, 9)[:, :, None]
        labels = torch.nn.functional.one_hot(batch.labels, 181)
        return Outputs(
            40.0 * labels, 80.0 * same - 40, 40.0 * links, 40.0 * (batch.parents == -1), None, None
        )

    for page in islice(TwoPages().pages(None, np.random.default_rng(0)), 5):
        batch = Batch.of([page])
        assert losses(oracle(batch), batch).abs().max() < 1e-4
        rates = greedy_rates(lambda *inputs, batch=batch: oracle(batch), [page])
        assert rates["expression"] == rates["link"] == 100


def test_the_command_names_what_is_missing(penmath_command, tmp_path, monkeypatch):
    monkeypatch.delenv("PENMATH_DATA", raising=False)
    monkeypatch.chdir(tmp_path)
    status, _, message = penmath_command("train", "grades")
    assert status == 2
    assert "--data" in message
    status, _, message = penmath_command("train", "grades", "--data", tmp_path)
    assert status == 2
    assert "dev-2013.zip is missing" in message


def test_calibration_cools_a_network_that_is_sure_and_wrong(trained):
    network = trained[0].network
    wrong = discounted(network, {"x", "2", "+", "1", "a", "b", "c", "=", "-"}, 30.0)
    assert calibrate(wrong, PAGES).labels == 2.0
    assert calibrate(network, PAGES).labels < 2.0
