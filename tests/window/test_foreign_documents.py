"""Someone else's document is only data, in the window and in the commands."""

import json
import os
import shutil
import threading
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QDialog, QLabel
from typesetters import assert_well_formed

from penmath import Lock, PenmathError, Recognizer
from penmath.grammar import load_grammar
from penmath.grammar.references import referenced_text, relative, resolved
from penmath.ink.strokes import Stroke, as_points
from penmath.notation.layout import Symbol
from penmath.pages.page import Page
from penmath.recognizer import load_grader
from penmath.transcription.reader import PageReader
from penmath_app.typesetting.typesetter import typeset

CASES = Path(__file__).parents[1] / "cases" / "documents"
needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")


@pytest.fixture
def cases(tmp_path):
    """A copy of the documents, in a folder that is not the current one."""
    folder = shutil.copytree(CASES, tmp_path / "received")
    if hasattr(os, "mkfifo"):
        os.mkfifo(folder / "pipe")
    return folder


def changed(path, **members):
    path.write_text(json.dumps(json.loads(path.read_text()) | members))
    return path


def locked_as(label, grammar="math"):
    recognizer = Recognizer(grammar)
    recognizer.locks = [Lock((Symbol(label, frozenset({recognizer.add_stroke([(0, 0), (9, 9)])})),))]
    return recognizer.best()


def is_asking(hand):
    return any(dialog.isVisible() for dialog in hand.window.findChildren(QDialog))


def is_clean(text):
    return text.replace("\n", "").replace("\t", "").isprintable()


# Labels


def test_an_unknown_command_comes_out_as_text(cases, penmath_command, launch):
    path = cases / "input-label.penmath"
    assert penmath_command("recognize", path)[1].strip() == launch(path).latex == r"{\backslash}inputnote"


def test_no_label_is_a_command_unless_it_names_a_character(tmp_path):
    commands = [
        r"\input",
        r"\write",
        r"\def",
        r"\csname",
        r"\end",
        r"\left",
        r"\frac",
        r"\hat",
        r"\overbrace",
    ]
    readings = [locked_as(command) for command in commands]
    assert [reading.latex for reading in readings] == [r"{\backslash}" + command[1:] for command in commands]
    assert [reading.symbols[0].label for reading in readings] == commands
    assert locked_as(r"\lozenge").latex == r"\lozenge"
    assert_well_formed(tmp_path, [*readings, locked_as("^^5cinput")])


def test_a_taught_command_stays_one():
    assert locked_as(r"\mysign", load_grammar("math").with_symbol(r"\mysign", "letter")).latex == r"\mysign"


@pytest.mark.parametrize("name", ["control-label", "surrogate-label"])
@pytest.mark.parametrize("form", ["latex", "mathml", "tree", "jsonl"])
def test_what_is_no_character_is_replaced_in_a_commands_output(cases, penmath_command, name, form):
    status, out, err = penmath_command("recognize", cases / f"{name}.penmath", "--format", form)
    assert (status, err, "\ufffd" in out, is_clean(out), "\\u00" in out) == (0, "", True, True, False)


@pytest.mark.parametrize("name", ["control-label", "surrogate-label"])
def test_what_is_no_character_is_replaced_in_the_windows_output(cases, launch, answer_with, name):
    hand = launch(cases / f"{name}.penmath")
    for form in ("copy", "copy mathml"):
        hand.choose(form)
        assert "\ufffd" in QApplication.clipboard().text()
        assert is_clean(QApplication.clipboard().text())
    for suffix in (".svg", ".inkml", ".tex", ".pdf"):
        answer_with(cases / f"out{suffix}")
        hand.choose(f"export {suffix}")
        assert hand.notice == f"Exported out{suffix}"
    for suffix in (".svg", ".inkml"):
        assert "\ufffd" in "".join(ElementTree.parse(cases / f"out{suffix}").getroot().itertext())


@pytest.mark.parametrize(
    "members",
    [
        {"grammar": "\x1b]0;title\x07\ud800"},
        {"grammar": "a\0b"},
        {"grammar": "long" * 5000},
        {"grammar": ""},
        {"locks": [{"symbols": [{"label": "\x1b[2J\x9b\u202e", "strokes": [7]}]}]},
    ],
    ids=["escapes", "null", "long", "empty", "label"],
)
def test_a_message_repeats_no_control_character(cases, penmath_command, launch, members):
    path = changed(cases / "sibling.penmath", **members)
    (message,) = penmath_command("recognize", path)[2].splitlines()
    notice = launch(path).notice
    assert (is_clean(message), is_clean(notice), bool(notice)) == (True, True, True)


def test_a_kind_or_typed_line_of_any_text_can_be_shown_and_saved(cases, launch):
    x = [{"label": "x", "strokes": [0]}]
    members = {"locks": [{"kind": "\ud800<b>", "symbols": x}], "typed": [{"latex": "\ud800\0", "symbols": x}]}
    hand = launch(changed(cases / "control-label.penmath", **members))
    hand.window.grab()
    hand.choose("save")
    assert (hand.latex, hand.notice) == ("x", "Saved control-label.penmath")


# Grammars


@pytest.mark.parametrize("command", ["recognize", "compute"])
def test_a_command_uses_no_template_unless_the_grammar_is_given(cases, penmath_command, command):
    status, out, err = penmath_command(command, cases / "input-template.penmath")
    assert (status, out, "--grammar" in err) == (0, "x\n", True)


def test_a_command_uses_the_grammar_that_is_given(cases, penmath_command):
    given = "--grammar", cases / "input-template.grammar"
    assert penmath_command("recognize", cases / "input-template.penmath", *given) == (
        0,
        "x\\input{note}\n",
        "",
    )


def test_the_window_asks_before_it_uses_a_documents_grammar(cases, launch):
    hand = launch(cases / "input-template.penmath")
    assert hand.latex == "x"
    assert all(
        text.height() >= text.heightForWidth(text.width()) for text in hand.dialog.findChildren(QLabel)
    )
    hand.press("Return", hand.dialog)
    assert (hand.latex, is_asking(hand), hand.window.menus["grammar math"].isChecked()) == ("x", False, True)
    hand.choose("new")
    assert hand.workspace.page.grammar == "math"
    hand.choose("undo")
    hand.dialog.accept()
    assert (hand.latex, hand.window.menus["grammar file"].isChecked()) == (r"x\input{note}", True)


def test_consent_lasts_until_the_grammars_text_changes(cases, launch):
    hand = launch(cases / "sibling.penmath")
    hand.dialog.accept()
    hand.window.close()
    hand = launch()
    assert (is_asking(hand), hand.workspace.reading.kind) == (False, "s")
    shutil.copyfile(cases / "input-template.grammar", cases / "sibling.grammar")
    hand.window.files.open(cases / "sibling.penmath")
    assert (hand.latex, is_asking(hand)) == ("x", True)


def test_a_grammar_that_the_writer_chose_needs_no_question_and_moves_with_its_document(
    cases, hand, answer_with
):
    hand.write("x")
    answer_with(cases / "sibling.grammar")
    hand.choose("grammar file")
    answer_with(cases / "mine.penmath")
    hand.choose("save")
    moved = cases.rename(cases.with_name("moved"))
    hand.window.files.open(moved / "mine.penmath")
    assert (hand.latex, is_asking(hand), hand.workspace.grammars.current) == (
        "x",
        False,
        str(moved / "sibling.grammar"),
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        pytest.param("pipe-grammar", "not a regular file", marks=needs_pipes),
        ("missing-grammar", "no such file"),
    ],
)
def test_a_grammar_that_cannot_be_read_gives_way_to_math(cases, penmath_command, launch, name, cause):
    path = cases / f"{name}.penmath"
    status, out, err = penmath_command("recognize", path)
    assert (status, out, cause in err) == (0, "x\n", True)
    for start in (path, None):
        hand = launch(start)
        assert (hand.latex, cause in hand.notice) == ("x", True)
        if start:
            hand.window.close()
    hand.choose("save")
    assert (
        json.loads(path.read_text())["sheets"][0]["grammar"]
        == json.loads((CASES / path.name).read_text())["grammar"]
    )
    hand.choose("new")
    hand.write("1+2")
    assert (hand.workspace.page.grammar, hand.latex) == ("math", "1+2")


@needs_pipes
def test_a_pipe_is_neither_a_grammar_nor_a_document(cases, hand):
    with pytest.raises(PenmathError, match="not a regular file"):
        load_grammar(cases / "pipe")
    hand.window.files.open(cases / "pipe")
    assert "not a regular file" in hand.notice


@pytest.mark.parametrize("rules", ["s -> -> 'x'", "s -> 'no symbol'"])
def test_a_grammar_with_a_mistake_gives_way_to_math(cases, penmath_command, launch, rules):
    (cases / "sibling.grammar").write_text(rules)
    _, out, err = penmath_command("recognize", cases / "sibling.penmath")
    hand = launch(cases / "sibling.penmath")
    hand.dialog.accept()
    assert (out, "line 1" in err, hand.latex, "line 1" in hand.notice) == ("x\n", True, "x", True)
    assert hand.workspace.grammars.current == "math"


@pytest.mark.parametrize(
    "stated", ["sibling.grammar", "/home/anna/sibling.grammar", r"C:\Anna\sibling.grammar"]
)
def test_the_grammar_beside_the_document_is_found(cases, penmath_command, launch, stated):
    (cases / "sibling.grammar").write_text("s -> 'y'")
    path = changed(cases / "sibling.penmath", grammar=stated, locks=[])
    _, out, err = penmath_command("recognize", path, "--format", "tree")
    assert ("own grammar" in err, out) == (
        True,
        penmath_command("recognize", path, "--format", "tree", "--grammar", cases / "sibling.grammar")[1],
    )
    assert out != penmath_command("recognize", path, "--format", "tree", "--grammar", "math")[1]
    hand = launch(path)
    hand.dialog.accept()
    hand.wait()
    assert hand.workspace.reading.tree == out.strip()


def test_a_grammar_file_that_is_called_math_stays_a_file(tmp_path):
    document, grammar = tmp_path / "page.penmath", str(tmp_path / "math")
    assert resolved(relative(grammar, document), document) == grammar


def test_a_grammar_on_a_network_share_is_not_looked_at(tmp_path):
    with pytest.raises(PenmathError, match="another computer"):
        referenced_text(resolved(r"\\host.invalid\share\a.grammar", tmp_path / "page.penmath"))


def test_nested_mathml_has_a_reading(cases, launch):
    hand = launch(cases / "nested-mathml.penmath")
    hand.dialog.accept()
    assert (hand.latex, hand.notice, len(hand.workspace.showing.formula.glyphs)) == ("x", "", 2)


@pytest.mark.parametrize(
    "template",
    ["<mfrac>X</mfrac>", "<mroot>X</mroot>", "<mi>X</mi>", "<mtable>X</mtable>", "<apply><plus/>X</apply>",
     "<mtable><mtr/></mtable>X", "<msqrt/><mtext/><mfenced/>X", "<mrow minsize='1e9em'>X</mrow>"],
)  # fmt: skip
def test_any_well_formed_mathml_is_typeset_with_its_parts(template):
    assert len(typeset(f"<math>{template.replace('X', '<mi>x</mi>')}</math>").glyphs) == 1


def test_a_bracket_cannot_be_stretched_without_end():
    assert typeset("<math><mo minsize='5000em'>(</mo></math>").box.height() < 1000


# Work


def test_new_cancels_the_work_on_a_huge_page(launch):
    grader, graded = load_grader("learned"), []
    begun, may_go_on = threading.Event(), threading.Event()

    class Counting:
        shape = grader.shape

        def grade(self, strokes):
            if len(strokes[0]) == 5:  # One of the scribbles.
                graded.append(len(strokes))
                begun.set()
                may_go_on.wait()
            return grader.grade(strokes)

    hand, random = (
        launch(make_reader=lambda grammar, _: PageReader(grammar, Counting())),
        np.random.default_rng(0),
    )
    scribbles = random.uniform(0, 4000, (3000, 1, 2)) + random.normal(0, 10, (3000, 5, 2))
    try:
        hand.window.files.replace_page(Page(dict(enumerate(Stroke(as_points(s)) for s in scribbles))), "Open")
        begun.wait()
        hand.workspace.jobs.ask("a panel", lambda recognizer: recognizer.best(), lambda _: None)
        hand.window.files.new()
        hand.drag([(100, 100), (100, 140)])
        hand.drag([(80, 120), (120, 120)])
    finally:
        may_go_on.set()
    assert (hand.latex, len(graded)) == ("+", 1)
