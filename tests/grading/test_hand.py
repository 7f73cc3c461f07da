"""`Recognizer(adapt=True)`: a correction also mends its look-alikes."""

from itertools import islice

import numpy as np
import pytest

from penmath import PenmathError, Recognizer
from penmath.synthesis.typed import ink_from_latex


def page(*lines, adapt=True):
    """A recogniser with these lines, and the strokes of each line's symbols."""
    recognizer, symbols = Recognizer(adapt=adapt), []
    height = np.ptp(np.concatenate(ink_from_latex("8")[0])[:, 1])
    for number, latex in enumerate(lines):
        strokes, layout = ink_from_latex(latex)
        ids = [recognizer.add_stroke(points + np.array([0, 4 * height * number])) for points in strokes]
        symbols.append([frozenset(ids[n] for n in symbol.strokes) for symbol in layout])
    return recognizer, symbols


def shown(recognizer):
    best = recognizer.best()
    return [line.latex.replace(" ", "") for line in best.lines or [best]]


def grade(recognizer, strokes, label):
    group = next(group for group in recognizer.candidates(strokes) if set(group.strokes) == strokes)
    return group.labels.get(label, -np.inf)


def test_look_alikes_follow_on_every_line_and_go_back_with_the_lock():
    label = r"\mathbf{z}"
    recognizer, symbols = page("z+1=4", "3+z=z", "z-8=a")
    before = shown(recognizer)
    lock = recognizer.force(symbols[1][2], label)
    assert shown(recognizer) == [line.replace("z", label) for line in ("z+1=4", "3+z=z", "z-8=a")]
    recognizer.unlock(lock)
    assert shown(recognizer) == before


def test_nothing_follows_unless_it_is_asked_for():
    recognizer, symbols = page("z+1=4", "3+z=8", adapt=False)
    recognizer.force(symbols[1][2], r"\mathbf{z}")
    assert shown(recognizer)[0] == "z+1=4"


def test_a_corrected_shape_leaves_a_clear_other_symbol_alone():
    recognizer, symbols = page("A^t=4", "3+5=8")
    recognizer.force(symbols[0][1], r"\dagger")
    assert shown(recognizer)[1] == "3+5=8"


def test_a_confirmation_is_evidence_and_fixes_nothing():
    recognizer, symbols = page("3-y", "y=8")
    before = grade(recognizer, symbols[1][0], "Y")
    recognizer.confirm(recognizer.best().lines[0])
    assert grade(recognizer, symbols[1][0], "Y") < before - 1

    minus = np.concatenate([recognizer.strokes[name] for name in symbols[0][1]])
    centre, reach = minus.mean(axis=0), np.array([0, np.ptp(minus[:, 0]) / 2])
    recognizer.add_stroke([centre - reach, centre + reach])
    assert shown(recognizer)[0] == "3+y"


def test_a_later_correction_or_copy_takes_the_place_of_a_confirmation():
    recognizer, symbols = page("3-z")
    for _ in range(2):
        (copied,) = recognizer.confirm(recognizer.best())
    assert recognizer.locks == (copied,)
    forced = recognizer.force(symbols[0][2], "2")
    left, newest = recognizer.locks
    assert (left.confirms, left.strokes, newest) == (True, copied.strokes - forced.strokes, forced)


def test_the_reading_depends_on_strokes_and_locks_and_not_on_the_way_there():
    recognizer, symbols = page("z+1=x", "3+z=x")
    recognizer.best()
    recognizer.force(symbols[0][0], "Z")
    recognizer.confirm(recognizer.best().lines[1])
    recognizer.correct(r"\chi", symbols[0][4])
    moved = min(symbols[0][0])
    recognizer.move_stroke(moved, recognizer.strokes[moved] * [0.8, 1])
    fresh = Recognizer(adapt=True)
    fresh.strokes, fresh.locks = recognizer.strokes, recognizer.locks
    assert fresh.candidates() == recognizer.candidates()
    assert (fresh.best().latex, fresh.best().probability) == (
        recognizer.best().latex,
        recognizer.best().probability,
    )


def test_a_region_is_read_with_its_pages_hand_which_writing_on_leaves_alone():
    whole, symbols = page("z+1=4", "3+z=8")
    whole.force(symbols[0][0], r"\mathbf{z}")
    region = Recognizer()
    region.hand = region.hand_of(whole.strokes, whole.locks)
    region.strokes = {name: whole.strokes[name] for name in frozenset().union(*symbols[1])}
    assert shown(region) == [r"3+\mathbf{z}=8"]
    whole.add_stroke([(0, 0), (1, 1)])
    assert region.hand_of(whole.strokes, whole.locks) is region.hand


def test_dots_alone_can_be_corrected():
    recognizer = Recognizer(adapt=True)
    dots = [recognizer.add_stroke([(5.0, 5.0)]) for _ in range(2)]
    recognizer.force(dots[:1], ",")
    assert all(np.isfinite(list(group.labels.values())).all() for group in recognizer.candidates())


def test_the_papers_grades_cannot_adapt():
    with pytest.raises(PenmathError, match="only the learned grades"):
        Recognizer(grades="paper", adapt=True)


def test_a_corrected_link_grows_likelier_between_the_same_two_symbols_only():
    recognizer, symbols = page("ak+1", "ak", "by")

    def odds(line, latex):
        best, *others = islice(recognizer.alternatives(frozenset().union(*symbols[line])), 300)
        return next(other for other in others if other.latex == latex).probability / best.probability

    before = odds(1, "a_{k}"), odds(2, "b_{y}")
    recognizer.correct("a_k+1", frozenset().union(*symbols[0]))
    assert odds(1, "a_{k}") > 1.5 * before[0]
    assert odds(2, "b_{y}") < 1.2 * before[1]


def test_letters_that_were_typed_for_one_stroke_follow_on_its_look_alikes():
    recognizer, _ = page()
    joined = np.concatenate(ink_from_latex("cm")[0])
    rest = [points + np.array([np.ptp(joined[:, 0]) * 1.3, 0]) for points in ink_from_latex("+4=8")[0]]
    height = 6 * np.ptp(joined[:, 1])
    first, _ = (
        [recognizer.add_stroke(points + np.array([0, y])) for points in (joined, *rest)] for y in (0, height)
    )
    assert "C_{m}" not in shown(recognizer)[1]
    recognizer.correct("C_m+4=8", first)
    assert shown(recognizer) == ["C_{m}+4=8"] * 2
