from copy import deepcopy
from dataclasses import replace
from importlib.resources import files
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="needs the train extra")

from penmath.errors import PenmathError  # noqa: E402
from penmath.grading.learned import LearnedGrader  # noqa: E402
from penmath.notation.layout import Link  # noqa: E402
from penmath.notation.symbols import LABELS  # noqa: E402
from penmath.synthesis.typed import ink_from_latex  # noqa: E402
from penmath.training import processor  # noqa: E402
from penmath.training.batches import Batch, imitation_loss, losses, parent_log_probabilities  # noqa: E402
from penmath.training.distortion import distort  # noqa: E402
from penmath.training.export import Temperatures, calibrate, export  # noqa: E402
from penmath.training.grades import costs  # noqa: E402
from penmath.training.greedy import greedy_rates  # noqa: E402
from penmath.training.growth import grow, load_network  # noqa: E402
from penmath.training.labelled import LabelledInk  # noqa: E402
from penmath.training.loop import Run  # noqa: E402
from penmath.training.network import GradesNetwork, Outputs  # noqa: E402
from penmath.training.recipe import RECIPES, Stage  # noqa: E402

STAGE = Stage(rounds=1, rate=3e-3, round_size=60, step_size=25, steady=0.9)
RECIPE = (STAGE, replace(STAGE, seed=1))
PAGES = [LabelledInk.of(*ink_from_latex(text)) for text in ("x^2+1", r"\frac{a}{b}=c")]
SHIPPED = Path(str(files("penmath.resources").joinpath("grades.onnx")))


def discounted(network, labels, discount):
    """A copy of the network that takes `discount` off the logits of some labels."""
    network = deepcopy(network)
    network.label.bias.data -= discount * torch.tensor([label in labels for label in LABELS])
    return network


def two_pages(synthetic, rng):
    while True:
        yield distort(PAGES[rng.integers(2)], rng)


def new_run(recipe=RECIPE, seed=0):
    torch.manual_seed(seed)
    return Run(GradesNetwork(), recipe)


def loss_of(network):
    return greedy_rates(network, PAGES)["loss"]


@torch.no_grad()
def outputs_of(network):
    return network(*Batch.of([PAGES[1]]).inputs)


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    torch.set_num_threads(1)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """A run of two stages, its loss before them, and its checkpoint between them."""
    checkpoint = tmp_path_factory.mktemp("run") / "grades.pt"
    run = new_run()
    before = loss_of(run.network)
    run.train_round(costs(two_pages), lambda strokes: None)
    run.save(checkpoint)
    run.train_round(costs(two_pages), lambda strokes: None)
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
    new_run((replace(STAGE, round_size=1),)).train_round(costs(two_pages), lambda strokes: None)
    assert kinds == {torch.bfloat16 if has_bfloat16 else torch.float32}


def test_a_resumed_run_ends_with_the_same_weights(trained):
    run, _, checkpoint = trained
    resumed, seen = new_run(), []
    resumed.load(checkpoint)
    resumed.train_round(costs(two_pages), seen.append)
    assert seen[0] > STAGE.size
    assert seen[-1] == 2 * STAGE.size
    torch.testing.assert_close(resumed.averaged.state_dict(), run.averaged.state_dict(), rtol=0, atol=0)


def test_a_checkpoint_of_other_settings_or_weights_or_a_damaged_one_is_refused(trained, tmp_path):
    for run in (new_run((STAGE,)), new_run(seed=1)):
        with pytest.raises(PenmathError, match="other settings"):
            run.load(trained[2])
    for damaged in (b"", b"not a checkpoint", trained[2].read_bytes()[:1000]):
        (tmp_path / "grades.pt").write_bytes(damaged)
        with pytest.raises(PenmathError, match="damaged checkpoint"):
            run.load(tmp_path / "grades.pt")


def test_a_model_file_gives_back_its_weights_and_its_recipe(trained, tmp_path):
    network = trained[0].network
    export(network, Temperatures(1.5, 2.0, 0.5), PAGES[0], RECIPE, tmp_path / "grades.onnx")
    loaded, recipe = load_network(tmp_path / "grades.onnx")
    assert recipe == RECIPE
    for saved, again in zip(outputs_of(network), outputs_of(loaded), strict=True):
        torch.testing.assert_close(again, saved, atol=0.02, rtol=0)


@pytest.mark.parametrize(("width", "layers"), [(256, 5), (192, 7), (288, 6)])
def test_a_wider_or_deeper_network_answers_as_the_shipped_one_and_uses_its_new_weights(width, layers):
    grown, _ = load_network(SHIPPED, width, layers)
    for old, new in zip(outputs_of(load_network(SHIPPED)[0])[:4], outputs_of(grown)[:4], strict=True):
        torch.testing.assert_close(new, old, atol=2e-3, rtol=0)
    batch = Batch.of([PAGES[1]])
    losses(grown(*batch.inputs), batch).sum().backward()
    assert grown.layers[-1].narrow.weight.grad[-1].abs().max() > 0
    with pytest.raises(PenmathError, match="can only grow"):
        load_network(SHIPPED, layers=1)


def test_new_labels_links_and_inputs_leave_the_old_answers_as_they_were(trained):
    old = deepcopy(trained[0].network)
    old.picture[2].weight.data[:] = old.picture[2].bias.data[:] = old.size.weight.data[:, -1] = 0
    kept = list(range(len(LABELS)))[::-3]
    weights = {name: tensor for name, tensor in old.state_dict().items() if not name.startswith("picture")}
    weights["size.weight"] = weights["size.weight"][:, :-1]
    for kind in ("weight", "bias"):
        weights[f"label.{kind}"] = weights[f"label.{kind}"][kept]
        weights[f"pair.3.{kind}"] = weights[f"pair.3.{kind}"][:-1]
    grown = GradesNetwork()
    grow(grown, weights, [LABELS[number] for number in kept])
    before, after = outputs_of(old), outputs_of(grown)
    torch.testing.assert_close(after.labels[..., kept], before.labels[..., kept], atol=1e-4, rtol=0)
    torch.testing.assert_close(after.links[..., :-1], before.links[..., :-1], atol=1e-4, rtol=0)
    assert set(after.labels.argmax(2).flatten().tolist()) <= set(kept)


def test_a_student_learns_its_teachers_answers_and_not_the_truth():
    teacher = discounted(load_network(SHIPPED)[0], {"a"}, 50.0)
    run = new_run((replace(STAGE, round_size=400, distilled=1.0),))
    before = imitation_loss(outputs_of(run.network), outputs_of(teacher))
    run.train_round(costs(two_pages, teacher), lambda strokes: None)
    assert imitation_loss(outputs_of(run.network), outputs_of(teacher)) < 0.7 * before
    assert outputs_of(run.network).labels.softmax(2)[..., LABELS.index("a")].max() < 0.01


def test_the_shipped_model_holds_the_recipe_that_the_command_runs():
    assert load_network(SHIPPED)[1] == RECIPES["grades"]


def test_the_exported_model_answers_as_the_network_does_for_another_stroke_count(trained, tmp_path):
    network, temperatures = trained[0].network, Temperatures(1.5, 2.0, 0.5)
    export(network, temperatures, PAGES[0], RECIPE, tmp_path / "grades.onnx")
    strokes, layout = ink_from_latex(r"\sqrt{y_1+y_2}=400")
    exported = LearnedGrader(tmp_path / "grades.onnx").run_network(strokes)
    with torch.no_grad():
        outputs = temperatures.cool(network(*Batch.of([LabelledInk.of(strokes, layout)]).inputs))
    links, _ = parent_log_probabilities(outputs)
    np.testing.assert_allclose(exported.labels, outputs.labels[0].log_softmax(1), atol=0.02)
    np.testing.assert_allclose(exported.together, outputs.together[0], atol=0.02)
    np.testing.assert_allclose(exported.links, links[0].exp().permute(2, 1, 0), atol=0.005)


def test_the_truth_costs_nothing_and_scores_full_marks():
    def oracle(batch):
        same = batch.symbols[:, :, None] == batch.symbols[:, None]
        is_parent = batch.parents[:, :, None] == batch.symbols[:, None]
        links = is_parent[..., None] * torch.nn.functional.one_hot(batch.links, len(Link))[:, :, None]
        labels = torch.nn.functional.one_hot(batch.labels, len(LABELS))
        return Outputs(
            40.0 * labels, 80.0 * same - 40, 40.0 * links, 40.0 * (batch.parents == -1), None, None
        )

    for ink in islice(two_pages(None, np.random.default_rng(0)), 5):
        batch = Batch.of([ink])
        assert losses(oracle(batch), batch).abs().max() < 1e-4
        rates = greedy_rates(lambda *inputs, batch=batch: oracle(batch), [ink])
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
