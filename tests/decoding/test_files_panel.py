"""A folder of matrices with its truth, in the Files, CTC and Pattern panels."""

import json

import numpy as np
import pytest

from penmath_app.panels import ctc, matrix_list, pattern
from penmath_app.window import MatrixOptions
from penmath_app.window.application import apply_matrix_options

TOKENS = ["<pad>", "|", *"acdghotu"]
READ = {"right": "hot cat", "one": "a cut", "two": "dug cut", "untold": "dog"}
TRUTH = {"right": "hot cat", "one": "a cat", "two": "dog cat"}


def logits(text):
    """Each character has the second of three frames, in which every vowel is the runner-up."""
    columns = [column for each in text.replace(" ", "|") for column in (0, TOKENS.index(each), 0)]
    values = 8.0 * np.eye(len(TOKENS))[columns]
    values[1::3, [TOKENS.index(vowel) for vowel in "ao"]] += 4
    return values


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "outputs").mkdir()
    for name, text in READ.items():
        np.save(folder / name, logits(text))
    (folder / "vocab.json").write_text(json.dumps({token: n for n, token in enumerate(TOKENS)}))
    (folder / "truth.tsv").write_text("".join(f"{name}.wav\t{text}\n" for name, text in TRUTH.items()))
    return folder


@pytest.fixture
def files(show_panel):
    return show_panel(matrix_list.create)


@pytest.fixture
def matrix(show_panel):
    return show_panel(ctc.create)


def listed(files):
    items = map(files.list.topLevelItem, range(files.list.topLevelItemCount()))
    return [tuple(map(item.text, range(3))) for item in items]


def test_the_worst_comes_first_with_the_rates_of_the_command(
    workspace, files, matrix, folder, penmath_command
):
    (folder / "broken.npy").write_bytes(b"\x93NUMPY")
    with (folder / "truth.tsv").open("a") as truth:
        truth.write("broken\tcat\n")
    files.open_file(folder)
    workspace.settle()
    assert listed(files) == [
        ("broken.npy", "no text", "100%"),
        ("two.npy", "2", "29%"),
        ("one.npy", "1", "20%"),
        ("right.npy", "0", "0%"),
        ("untold.npy", "", ""),
    ]
    assert "broken.npy" in matrix.why_empty.text()
    said = penmath_command(
        "decode", folder, "--alphabet", folder / "vocab.json", "--truth", folder / "truth.tsv"
    )
    for rate in ("27.27%", "57.14%", "3 of 4"):
        assert rate in files.summary.text()
        assert rate in said[2]
    files.list.setCurrentItem(files.list.topLevelItem(4))
    workspace.settle()
    assert (matrix.heat_map.text, matrix.heat_map.drawing.truth) == ("dog", None)
    assert "No line" in matrix.truth_bar.verdict.text()


def test_the_forced_path_is_drawn_with_the_frames_where_it_was_lost(workspace, matrix, folder):
    matrix.open_file(folder / "two.npy")
    workspace.settle()
    heat_map = matrix.heat_map
    assert (heat_map.text, "".join(heat_map.truth_text.tokens)) == ("dug cut", "dog cat")
    assert heat_map.differences == [4, 16]
    assert heat_map.drawing.truth[4] == TOKENS.index("o")
    matrix.truth_bar.previous.click()
    assert "Place 2 of 2: frames 16–17, “u” for “a” (the network prefers it, by 4.00" in (
        matrix.truth_bar.verdict.text()
    )


def test_the_rates_follow_the_pattern_while_it_is_in_sight(workspace, show_panel, files, matrix, folder):
    panel = show_panel(pattern.create)
    files.open_file(folder)
    panel.field.setPlainText("[^u]*")
    workspace.settle()
    panel.field.setPlainText("(dog|a|hot) cat")
    workspace.settle()
    assert "0 of 3 wrong under the pattern" in files.summary.text()
    assert matrix.truth_bar.verdict.text().startswith("No errors")
    panel.hide()
    workspace.settle()
    assert (listed(files)[0], matrix.heat_map.differences) == (("two.npy", "2", "29%"), [4, 16])


def test_the_command_line_wins_over_what_lies_in_the_folder(workspace, files, matrix, folder):
    (folder / "capitals.json").write_text(json.dumps([token.upper() for token in TOKENS[1:]]))
    (folder / "text").write_text("one A DOG\n")
    files.open_file(folder)
    apply_matrix_options(workspace, MatrixOptions(str(folder / "capitals.json"), 0, str(folder / "text")))
    workspace.settle()
    assert (listed(files)[0], len(listed(files))) == (("one.npy", "3", "60%"), 4)
    assert (matrix.heat_map.text, workspace.complaints) == ("A CUT", [])


def test_a_faulty_truth_is_named_and_the_folder_still_opens(workspace, files, matrix, folder):
    (folder / "truth.tsv").write_text("one\ta\tcat\n")
    files.open_file(folder)
    workspace.settle()
    assert [name for name, _, _ in listed(files)] == ["one.npy", "right.npy", "two.npy", "untold.npy"]
    assert matrix.heat_map.text == "a cut"
    assert "truth.tsv, line 1" in workspace.complaints[0]


def test_the_list_lets_go_of_a_file_that_is_closed_or_replaced(workspace, show_panel, files, matrix, folder):
    panel = show_panel(pattern.create)
    files.open_file(folder)
    panel.field.setPlainText(".*")
    workspace.settle()
    matrix.file_bar.to_ink.click()
    panel.hide()
    workspace.settle()
    assert (matrix.state.file, files.list.currentItem()) == (None, None)
    np.save(folder.parent / "other", logits("cod"))
    matrix.open_file(folder.parent / "other.npy")
    workspace.settle()
    assert (matrix.heat_map.text, listed(files)) == ("cod", [])
