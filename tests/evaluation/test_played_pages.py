import json
from dataclasses import replace

from fixed_grades import RowGrader, row_of_strokes

from penmath import Recognizer
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, Corrections
from penmath.evaluation.pages import Effort, pages_of, play
from penmath.evaluation.rates import score
from penmath.ink import Ink, Stroke, write_inkml
from penmath.ink.strokes import as_points
from penmath.synthesis.typed import ink_from_latex


def labelled(ink, latex, name="a"):
    return Example(name, "writer", tuple(ink_from_latex(ink)[0]), (), latex)


def test_a_page_is_one_writers_files_in_the_order_of_their_numbers():
    files = [labelled("1", "1", name) for name in ("p1-10.inkml", "p2-1.inkml", "p1-9.inkml")]
    other = replace(files[0], writer="other")
    assert pages_of([*files, other]) == [[files[2], files[0]], [files[1]], [other]]


def test_cards_are_counted_on_ink_that_has_only_a_label():
    found = score(labelled("3+z=8", "3+Z=8"), Recognizer(), corrections=True)
    assert found.corrections == Corrections(Category.ATTAINABLE, terminal=1)


def test_the_writer_types_what_no_card_offers():
    example = Example("a", "", tuple(map(as_points, row_of_strokes(1))), (), "q")
    assert play([example], Recognizer(grades=RowGrader(["ab"])), adapt=False) == Effort(1, 1, 1, 0, 1)


def test_the_command_scores_each_formula_before_its_own_correction(penmath_command, tmp_path):
    for number, latex in enumerate(["3+z=8", "z-1=4", "5+z=7"]):
        ink = Ink(tuple(map(Stroke, ink_from_latex(latex)[0])))
        (tmp_path / f"p-{number}.inkml").write_text(write_inkml(ink, {"truth": latex.replace("z", "Z")}))
    (tmp_path / "broken.inkml").write_text("<ink>")
    status, output, errors = penmath_command("evaluate", tmp_path, "--pages", "--format", "json")
    found = json.loads(output)
    assert (found["token_errors"], found["adapted_token_errors"], found["adapted_cards"]) == (3, 1, 1)
    assert (status, found["failed"], list(found["writers"]), errors.count("broken")) == (1, 1, ["p"], 1)
    assert "3 → 1" in " ".join(penmath_command("evaluate", tmp_path, "--pages")[1].split())
    assert penmath_command("evaluate", tmp_path, "--pages", "--perfect-symbols")[0] == 2
