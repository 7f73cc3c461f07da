"""The shipped network on synthetic ink, and the way from frames back to strokes."""

from itertools import cycle
from random import Random

import numpy as np
import pytest

from penmath.decoding import Decoder
from penmath.decoding.network import MAX_STROKES, ink_alphabet, read_line
from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example
from penmath.synthesis.typed import ink_from_latex
from penmath.training.text.composed import random_text
from penmath.training.text.lines import CHARACTERS, TextLine, real_lines, whole_line


def example(latex):
    strokes, layout = ink_from_latex(latex)
    return Example("", "", tuple(strokes), layout, latex)


def test_each_character_gets_its_own_strokes():
    strokes, layout = ink_from_latex("45+7=52")
    line = read_line(strokes)
    symbols = line.symbols(Decoder(None, ink_alphabet()).decode(line.matrix.log_probs))
    assert [(s.text, set(s.strokes)) for s in symbols] == [(s.label, s.strokes) for s in layout]


def test_pen_order_scale_place_and_sampling_do_not_matter():
    strokes, _ = ink_from_latex("4+x=17", seed=1)
    expected = read_line(strokes).matrix.log_probs
    Random(0).shuffle(strokes)
    assert np.array_equal(read_line(strokes).matrix.log_probs, expected)
    moved = [np.repeat(stroke, 3, axis=0) / 2540 - 1e4 for stroke in strokes]
    assert read_line(moved).matrix.log_probs == pytest.approx(expected, abs=1e-2)


def test_pieces_cover_every_stroke_from_left_to_right():
    strokes, _ = ink_from_latex("208")
    pieces = [piece for piece in read_line(strokes[::-1]).pieces if piece]
    assert list(dict.fromkeys(piece.stroke for piece in pieces)) == list(range(len(strokes)))[::-1]
    for index, stroke in enumerate(strokes[::-1]):
        own = [range(piece.start, piece.stop) for piece in pieces if piece.stroke == index]
        assert len(own) > 1
        assert set().union(*own) == set(range(len(stroke)))


@pytest.mark.parametrize(
    "strokes",
    [[[[3, 3]]], [[[3, 3], [3, 3]], [[9, 3]]], [[[0, 0], [5, 0]]], [[[0, 0], [0, 5]], [[1e15, 1e-300]]]],
)
def test_dots_and_straight_lines_have_a_matrix(strokes):
    assert np.isfinite(read_line([np.array(stroke, float) for stroke in strokes]).matrix.log_probs).all()


def test_no_ink_and_too_much():
    for count, message in ((0, "no ink"), (MAX_STROKES + 1, "limit")):
        with pytest.raises(PenmathError, match=message):
            read_line([np.zeros((1, 2))] * count)


def test_lines_are_cut_from_expressions():
    assert [line.text for line in real_lines(example(r"1+x^{23}-\frac{a\times b}{4}"))] == [
        "1+",
        "23",
        "-",
        "a×b",
        "4",
    ]
    assert whole_line(example("x^2")) is None
    assert whole_line(example(r"\sin x\leq 1")).text == "sinx≤1"


def test_training_lowers_the_loss_and_the_model_gives_its_weights_back(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from penmath.training import ctc_network
    from penmath.training.loop import fit
    from penmath.training.recipe import Job, Stage

    assert all(set(random_text(Random(seed))) <= set(CHARACTERS) for seed in range(200))
    monkeypatch.setattr(ctc_network, "BATCH_FRAMES", 64)
    digits, reports = example("12"), []
    recipe = (Stage(rounds=2, round_size=8 * 64, step_size=64),)
    job = Job(
        recipe, tmp_path, tmp_path / "ctc.pt", tmp_path / "ctc.onnx", reports.append, lambda frames: None
    )
    lines = cycle([whole_line(digits), TextLine("12", list(digits.strokes))])
    network = fit(ctc_network.CtcNetwork(), ctc_network.costs(lambda synthetic, rng: lines), job)
    first, second = (float(report.split("loss ")[1]) for report in reports)
    assert second < first
    ctc_network.export(network, recipe, job.model)
    assert "".join(read_line(digits.strokes, job.model).matrix.alphabet.labels) == CHARACTERS
    loaded, stored = ctc_network.load_network(job.model)
    assert stored == recipe
    features = torch.randn(1, 30, ctc_network.FEATURES)
    torch.testing.assert_close(loaded.eval()(features), network(features), atol=0.02, rtol=0)


def test_layers_that_a_model_lacks_are_added_without_changing_its_answers(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from penmath.training import ctc_network

    with monkeypatch.context() as patch:
        patch.setattr(ctc_network, "DILATIONS", ctc_network.DILATIONS[:2])
        shallow = ctc_network.CtcNetwork()
    ctc_network.export(shallow, (), tmp_path / "ctc.onnx")
    grown, _ = ctc_network.load_network(tmp_path / "ctc.onnx")
    assert len(grown.convolutions) > len(shallow.convolutions)
    features = torch.randn(1, 30, ctc_network.FEATURES, generator=torch.Generator().manual_seed(0))
    torch.testing.assert_close(grown.eval()(features), shallow(features), atol=0.02, rtol=0)
