import json
from importlib.resources import files
from pathlib import Path
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="needs the train extra")

from penmath.evaluation.corpus import Example  # noqa: E402
from penmath.notation.latex_reader import read_row  # noqa: E402
from penmath.pages.page_model import PageModel  # noqa: E402
from penmath.pages.regions import KINDS  # noqa: E402
from penmath.synthesis.prototypes import neat_glyphs  # noqa: E402
from penmath.synthesis.typed import ink_from_latex  # noqa: E402
from penmath.training.loop import fit  # noqa: E402
from penmath.training.processor import use_threads  # noqa: E402
from penmath.training.recipe import RECIPES, Job, Stage  # noqa: E402
from penmath.training.regions.network import RegionNetwork, export, load_network  # noqa: E402
from penmath.training.regions.notes import labelled_notes, read_labels  # noqa: E402
from penmath.training.regions.pages import synthetic_page  # noqa: E402
from penmath.training.regions.train import costs, summed_loss  # noqa: E402
from penmath.training.regions.variation import varied  # noqa: E402

SHIPPED = Path(str(files("penmath.resources") / "regions.onnx"))


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """On a busy machine, PyTorch's threads would spend minutes waiting for each other."""
    use_threads(1)


@pytest.fixture(scope="module")
def sources():
    """In place of the corpora: the shipped glyphs, three formulas and one word."""
    formulas = ("x^2+1=y", r"\frac{a}{b}", "2<k")
    word = json.dumps({"label": "word", "strokes": [(5 * s).tolist() for s in ink_from_latex("word")[0]]})
    sampler = SimpleNamespace(
        bank=SimpleNamespace(font=lambda _: neat_glyphs().__getitem__),
        formulas=SimpleNamespace(draw=lambda random: read_row(random.choice(formulas))),
    )
    examples = [Example("", "", *ink_from_latex(latex), latex) for latex in formulas]
    return SimpleNamespace(
        examples=examples, sampler=sampler, words=[[word]], lines=[[word]], ampersands=[word]
    )


@pytest.fixture(scope="module")
def pages(sources):
    return [synthetic_page(sources, seed) for seed in range(50)]


def test_a_synthetic_region_has_one_kind_and_all_kinds_occur(pages):
    for page in pages:
        assert np.isfinite(page.traces).all()
        assert len(set(zip(page.regions, page.kinds, strict=True))) == len(set(page.regions))
    assert {kind for page in pages for kind in page.kinds} == set(range(len(KINDS)))


def test_a_seed_gives_one_page(sources, pages):
    for seed in Random(0).sample(range(50), 5):
        np.testing.assert_array_equal(synthetic_page(sources, seed).traces, pages[seed].traces)


def test_variation_keeps_every_region_and_its_kind(pages):
    for seed, page in enumerate(pages):
        other = varied(page, np.random.default_rng(seed))
        assert set(zip(other.regions, other.kinds, strict=True)) == set(
            zip(page.regions, page.kinds, strict=True)
        )


def test_pages_in_one_batch_do_not_see_each_other(pages):
    network, _ = load_network(SHIPPED)
    alone = sum(summed_loss(network, [page]).item() for page in pages[:4])
    assert summed_loss(network, pages[:4]).item() == pytest.approx(alone, rel=1e-3, abs=1e-3)


def test_training_lowers_the_loss(pages, tmp_path):
    torch.manual_seed(0)
    network, recipe = RegionNetwork(), (Stage(1, rate=5e-3, synthetic=0.8, round_size=4000, step_size=350),)
    before = summed_loss(network, pages[:8]).item()
    job = Job(recipe, tmp_path, tmp_path / "regions.pt", tmp_path / "regions.onnx", str, str)
    trained = fit(network, costs(lambda seed: pages[seed % 50], [max(pages, key=len)]), job)
    assert summed_loss(trained, pages[:8]).item() < before


def test_the_shipped_model_holds_its_recipe_and_can_be_saved_again(tmp_path):
    network, recipe = load_network(SHIPPED)
    assert recipe[0] == RECIPES["regions"][0]
    export(network, recipe, tmp_path / "again.onnx")
    page = dict(enumerate(ink_from_latex("x^2+1=y")[0]))
    np.testing.assert_allclose(
        PageModel(tmp_path / "again.onnx").score(page).links, PageModel().score(page).links
    )


def test_no_stroke_has_two_labels_and_no_gpl_notes_have_any():
    for (file, _), regions in read_labels().items():
        strokes = [stroke for _, own in regions for stroke in own]
        assert len(strokes) == len(set(strokes))
        assert file.split("/")[0] in ("inversion", "mechanics", "topology")


def test_the_labels_fit_the_notes_and_avoid_the_pages_that_are_measured_on(data):
    measured = [json.loads(path.read_text("utf-8")) for path in (data / "notes" / "labels").glob("*.json")]
    assert read_labels().keys().isdisjoint((label["file"], label["page"]) for label in measured)
    assert sum(map(len, labelled_notes(data))) == 5621
