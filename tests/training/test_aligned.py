import json
from dataclasses import replace

import numpy as np
import pytest

from penmath.alignment import align
from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example, read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.ink import Ink, Stroke, write_inkml
from penmath.notation.latex_reader import read_layout
from penmath.notation.symbols import LABELS
from penmath.synthesis.typed import ink_from_latex
from penmath.training.aligned import mend, mended_examples, note_examples, with_ligatures


def written(latex):
    strokes, layout = ink_from_latex(latex)
    return Example("a", "anna", tuple(strokes), layout, latex)


def mended_layout(example):
    mended = mend(example, LearnedGrader())
    return mended and (len(mended.strokes), mended.layout)


def test_a_label_alone_becomes_a_complete_example():
    example = written(r"x^2+\frac13=y")
    assert mended_layout(replace(example, layout=())) == (len(example.strokes), example.layout)


def test_a_forgotten_stroke_joins_its_symbol():
    example = written("2=3")
    two, sign, three = example.layout
    faulty = replace(example, layout=(two, replace(sign, strokes=frozenset({min(sign.strokes)})), three))
    assert mended_layout(faulty) == (len(example.strokes), example.layout)


def test_crossed_out_ink_is_dropped():
    example = written("2=3")
    size = np.ptp(example.strokes[0])
    crossed_out = [stroke - (5 * size, 0) for stroke in written("7+4").strokes]
    faulty = replace(example, strokes=(*example.strokes, *crossed_out))
    assert mended_layout(faulty) == (len(example.strokes), example.layout)


@pytest.mark.parametrize("label", [r"\alpha<\sqrt{q}", "2=3+4", r"\unknown", ""])
def test_a_label_that_is_not_the_inks_is_refused(label):
    assert mended_layout(replace(written("2=3"), layout=(), latex=label)) is None


def test_an_alignment_may_not_overrule_the_annotation():
    example = written("2=3")
    assert mended_layout(replace(example, layout=(replace(example.layout[0], label="z"),))) is None


def test_test_ink_and_repeated_ink_are_left_out(tmp_path):
    sets = {"test-2011": ["1+2"], "train": ["1+2", "3+4"], "train-2012": ["3+4", "5+6"]}
    for name, labels in sets.items():
        folder = tmp_path / "crohme" / f"{name}.zip"
        folder.mkdir(parents=True)
        for number, latex in enumerate(labels):
            ink = Ink(tuple(map(Stroke, written(latex).strokes)))
            (folder / f"{number}.inkml").write_text(write_inkml(ink, {"truth": latex}))
    for name in ("train-2016", "matrices-train"):
        (tmp_path / "crohme" / f"{name}.zip").mkdir()
    assert [example.latex for example in mended_examples(tmp_path)] == ["3+4", "5+6"]


def test_missing_corpora_are_named(tmp_path):
    with pytest.raises(PenmathError, match=r"test-2011\.zip is missing"):
        list(mended_examples(tmp_path))
    with pytest.raises(PenmathError, match=r"\.xopp: no such file"):
        list(note_examples(tmp_path))


@pytest.mark.parametrize(
    ("latex", "strokes", "labels"),
    [
        (r"\ln^2x", [0, 0, 1, 2], [r"\ln", "2", "x"]),
        (r"\ln x", [0, 1, 2], ["l", "n", "x"]),
        (r"\frac{\tanh}{sin}", [0, 0, 1, 2, 2, 2], [r"\tanh", "-", r"\sin"]),
        ("ab", [0, 0], ["a", "b"]),
    ],
)
def test_a_name_whose_letters_share_their_strokes_is_one_symbol(latex, strokes, labels):
    layout = tuple(
        replace(s, strokes=frozenset({n})) for s, n in zip(read_layout(latex), strokes, strict=True)
    )
    assert [symbol.label for symbol in with_ligatures(layout)] == labels


def test_the_labels_of_the_notes_still_fit_their_ink(data):
    """They list strokes in the order of a layout's symbols, so a change to that order would spoil them."""
    examples, grader = list(note_examples(data)), LearnedGrader()
    assert all(example.complete and example.writer for example in examples)
    assert {symbol.label for example in examples for symbol in example.layout} <= set(LABELS)
    differing = [e.name for e in examples if align(e.strokes, e.layout, grader).layout != e.layout]
    assert len(differing) < 0.04 * len(examples), differing


def test_no_ink_that_is_measured_on_is_trained_on(data):
    pages = (json.loads(path.read_text(encoding="utf-8")) for path in (data / "notes/labels").glob("*.json"))
    labelled = tuple(
        f"{page['file'].rpartition('.')[0].replace('/', '-')}-p{page['page']}-" for page in pages
    )

    def outlines(example):
        """Pasted ink keeps its number of points and its size."""
        return [(len(stroke), *np.ptp(stroke, axis=0).round(1)) for stroke in example.strokes]

    measured = [set(outlines(example)) for example in read_corpus(data / "notes/formulas.zip")]
    for example in note_examples(data):
        assert example.writer in ("mechanics", "inversion", "topology", "gravity")
        assert not example.name.startswith(labelled)
        assert max(len(other.intersection(outlines(example))) for other in measured) < 3, example.name
