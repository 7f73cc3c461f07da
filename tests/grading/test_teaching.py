import json

import numpy as np
import pytest

from penmath.errors import PenmathError
from penmath.grading.learned import LearnedGrader
from penmath.grading.samples import MAX_CONTEXT, ROLES, SampleStore, make_sample
from penmath.grading.teaching import TaughtGrader, taught_grammar
from penmath.grammar import load_grammar
from penmath.recognizer import Recognizer, read_latex
from penmath.synthesis.typed import ink_from_latex

TURN = np.linspace(0, 1, 60)
SPIRAL = [0.5 + 0.5 * TURN[:, None] * np.column_stack([np.cos(19 * TURN), np.sin(19 * TURN)])]
TWO_PEAKS = [np.array([(x, 1), (x + 0.25, 0), (x + 0.5, 1), (x, 1)]) for x in (0.0, 0.65)]
LINE = [[(0, 0), (1, 1)]]


def variants(shape, count=3):
    rng = np.random.default_rng(0)
    return [[40 * s @ (np.eye(2) + rng.normal(0, 0.03, (2, 2))) for s in shape] for _ in range(count)]


def written_with(shape):
    """2 □ + 1, with the shape in the place of the box."""
    strokes, layout = ink_from_latex("2M+1")
    own = sorted(layout[1].strokes)
    points = np.concatenate([strokes[i] for i in own])
    placed = [stroke * np.ptp(points, axis=0).min() + points.min(axis=0) for stroke in shape]
    return [*strokes[: own[0]], *placed, *strokes[own[-1] + 1 :]]


def read(strokes, samples):
    recognizer = Recognizer(taught_grammar(load_grammar("math"), samples), TaughtGrader(samples))
    recognizer.strokes = dict(enumerate(strokes))
    return recognizer.best().latex.replace(" ", "")


@pytest.mark.parametrize("shape", [SPIRAL, TWO_PEAKS], ids=["one stroke", "strokes that stand apart"])
@pytest.mark.parametrize("label", [r"\gimel", r"\Upsilon"])
def test_a_taught_shape_is_read_at_once_and_takes_nothing_else(shape, label):
    samples = [make_sample(label, strokes, "letter") for strokes in variants(shape)]
    assert read(written_with(shape), []) != f"2{label}+1"
    assert read(written_with(shape), samples) == f"2{label}+1"
    assert read(ink_from_latex("3a+b=8")[0], samples) == "3a+b=8"


@pytest.mark.parametrize("label", [r"\dagger", r"\gimel"])
@pytest.mark.parametrize("bar", [0.25, 0.35])
def test_a_taught_dagger_leaves_a_plain_plus_alone(label, bar):
    dagger = [np.array([(0.35, 0), (0.35, 1)]), np.array([(0, bar), (0.7, bar)])]
    samples = [make_sample(label, strokes, "letter") for strokes in variants(dagger, 4)]
    strokes, layout = ink_from_latex("2+3=5")
    assert read(strokes, samples) == "2+3=5"
    # The same plus, drawn in the dagger's order.
    own = np.concatenate([strokes[n] for n in layout[1].strokes])
    (x, y), reach = own.mean(axis=0), np.ptp(own, axis=0).max() / 2
    plus = [[(x, y - reach), (x, y + reach)], [(x - reach, y), (x + reach, y)]]
    assert read([strokes[0], *plus, *strokes[max(layout[1].strokes) + 1 :]], samples) == "2+3=5"


def test_a_remembered_correction_favours_its_label():
    strokes, layout = ink_from_latex("2+z")
    own = tuple(sorted(layout[2].strokes))
    sample = make_sample("Z", [strokes[i] for i in own], context=strokes[: own[0]])

    def lead(grader):
        labels = next(group.labels for group in grader.grade(strokes).groups if group.strokes == own)
        assert max(labels.values()) <= 0
        return labels["Z"] - labels["z"]

    taught = TaughtGrader().with_samples([sample])
    assert lead(taught) > lead(LearnedGrader()) + 1
    assert lead(taught.with_samples([])) == lead(LearnedGrader())


@pytest.mark.parametrize("zoom", [0.1, 1, 1000])
def test_samples_count_at_any_zoom(zoom):
    strokes, layout = ink_from_latex("2+z")
    own = tuple(sorted(layout[2].strokes))
    zoomed = [zoom * np.asarray(stroke) for stroke in strokes]

    def grade(page):
        sample = make_sample("Z", [page[i] for i in own], context=page[: own[0]])
        return next(g.labels["Z"] for g in TaughtGrader([sample]).grade(strokes).groups if g.strokes == own)

    assert grade(zoomed) == pytest.approx(grade(strokes), abs=0.01)


def test_dots_alone_can_be_samples_and_ink():
    dot = np.array([[5.0, 5.0]])
    grader = TaughtGrader([make_sample(".", [dot], context=[dot])])
    for strokes in ([dot], [dot, dot], ink_from_latex("1.5")[0]):
        assert all(np.isfinite(list(group.labels.values())).all() for group in grader.grade(strokes).groups)


def test_every_role_is_a_rule_and_a_grammar_without_it_is_left_alone():
    assert set(ROLES) <= {rule.name for rule in load_grammar("math").rules}
    arithmetic = load_grammar("arithmetic")
    assert taught_grammar(arithmetic, [make_sample(r"\gimel", LINE, "sum-sign")]) is arithmetic


@pytest.mark.parametrize(
    ("typed", "label", "role"),
    [
        (r" \le", r"\leq", None),
        (r"\gimel", r"\gimel", "letter"),
        (r"\backslash", r"\setminus", None),
        (r"\ln", r"\ln", None),
        (r"\Re", r"\Re", "letter"),
    ],
)
def test_labels_are_normalised(typed, label, role):
    sample = make_sample(typed, LINE, "letter")
    assert (sample.label, sample.role) == (label, role)


@pytest.mark.parametrize(
    "label",
    ["", "ab", r"\frac", r"\left", r"\hat", r"\ddot", r"\overset", "{", "<b>", r"\gimel}", "^", r"\\"],
)
def test_a_label_must_be_one_symbol(label):
    with pytest.raises(PenmathError, match="not one symbol"):
        make_sample(label, LINE, "letter")


def test_a_sample_needs_strokes_and_a_new_one_a_role():
    with pytest.raises(PenmathError, match="needs a role"):
        make_sample(r"\gimel", LINE)
    for strokes in ([], LINE * 9):
        with pytest.raises(PenmathError, match="from 1 to 8 strokes"):
            make_sample("x", strokes)


def test_only_the_nearest_context_is_kept():
    sample = make_sample("x", LINE, context=[[(x, 0)] for x in range(100, 0, -1)])
    assert [stroke[0, 0] for stroke in sample.context] == list(range(MAX_CONTEXT, 0, -1))


def test_two_stores_share_one_file(tmp_path):
    path = tmp_path / "new" / "samples.json"
    one, other = SampleStore(path), SampleStore(path)
    x, gimel, y = (
        make_sample("x", LINE),
        make_sample(r"\gimel", SPIRAL, "letter", LINE),
        make_sample("y", LINE),
    )
    one.add(x, gimel)
    other.add(y)
    one.delete(x.id)
    assert one.samples[0] is gimel
    first, second = SampleStore(path).samples
    assert (first.id, first.label, first.role, second.label) == (gimel.id, r"\gimel", "letter", "y")
    np.testing.assert_array_equal(first.strokes, SPIRAL)
    np.testing.assert_array_equal(first.context, LINE)


def test_the_file_never_grows_past_what_can_be_read(tmp_path, monkeypatch):
    store = SampleStore(tmp_path / "samples.json")
    store.add(make_sample("x", LINE))
    monkeypatch.setattr("penmath.grading.samples.MAX_FILE_BYTES", store.path.stat().st_size)
    with pytest.raises(PenmathError, match="is full; delete some"):
        store.add(make_sample("y", LINE))
    assert [sample.label for sample in SampleStore(store.path).samples] == ["x"]


def stored(version=1, **changes):
    entry = {"id": "1", "label": "x", "role": None, "strokes": LINE, "context": []} | changes
    return json.dumps({"format": "penmath samples", "version": version, "samples": [entry]})


@pytest.mark.parametrize(
    ("label", "role", "tree"),
    [
        (r"\aleph", "letter", r"ADD(MULTIPLY(2, \aleph), 1)"),
        (r"\mathbb{K}", "constant", r"ADD(MULTIPLY(2, \mathbb{K}), 1)"),
        (r"\odot", "relation-sign", r"\odot(2, POSITIVE(1))"),
        (r"\cong", "product-sign", r"\cong(2, POSITIVE(1))"),
        (r"\backslash", "additive-sign", r"\backslash(2, POSITIVE(1))"),
        (r"\Re", "function-name", r"APPLY(\Re, POSITIVE(1))"),
        (r"\degree", "constant", r"ADD(MULTIPLY(2, \degree), 1)"),
    ],
)
def test_a_stored_symbol_that_is_now_built_in_keeps_its_name_and_role(tmp_path, label, role, tree):
    path = tmp_path / "samples.json"
    path.write_text(stored(label=label, role=role, strokes=[s.tolist() for s in variants(SPIRAL)[0]]))
    SampleStore(path).add(make_sample("x", LINE))
    samples = SampleStore(path).samples[:1]
    assert read(written_with(SPIRAL), samples) == f"2{label}+1"
    text = f"{label}+1" if role == "function-name" else f"2{label}+1"
    assert read_latex(text, taught_grammar(load_grammar("math"), samples)).tree == tree


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "damaged"),
        ("[]", "not a file of taught samples"),
        (stored(version=2), "update penmath"),
        (stored(label=3), 'sample 1: "label"'),
        (stored(strokes=[[[0, None]]]), "sample 1: a stroke"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_and_never_written_over(tmp_path, text, message):
    path = tmp_path / "samples.json"
    store = SampleStore(path)
    path.write_text(text)
    with pytest.raises(PenmathError, match=message):
        store.add(make_sample("x", LINE))
    assert path.read_text() == text
