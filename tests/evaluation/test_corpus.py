import zipfile
from dataclasses import replace

import pytest

from penmath.evaluation.comparison import is_strictly_right, look
from penmath.evaluation.corpus import read_corpus, read_example
from penmath.notation.layout import Link
from penmath.training.material import training_examples


def inkml(mathml, *symbols):
    """Each symbol is (label, left, top, right, bottom): one diagonal stroke, with the id s0, s1…"""
    traces = "".join(f'<trace id="{i}">{a} {b}, {c} {d}</trace>' for i, (_, a, b, c, d) in enumerate(symbols))
    groups = "".join(
        f'<traceGroup><annotation type="truth">{label}</annotation><traceView traceDataRef="{i}"/>'
        f'<annotationXML href="s{i}"/></traceGroup>'
        for i, (label, *_) in enumerate(symbols)
    )
    body = mathml.format(*(f'<mi xml:id="s{i}"/>' for i in range(9)))
    return (
        '<ink xmlns="http://www.w3.org/2003/InkML"><annotation type="truth">$x$</annotation>'
        f"<annotationXML><math>{body}</math></annotationXML>{traces}<traceGroup>{groups}</traceGroup></ink>"
    ).encode()


def tree(*arguments):
    layout = read_example(inkml(*arguments), "a.inkml").layout
    return [(s.label, None if s.parent is None else layout[s.parent].label, s.link) for s in layout]


def test_a_numerator_comes_before_its_bar_and_labels_are_the_vocabularys():
    symbols = ("-", 0, 5, 4, 5), ("a", 1, 0, 3, 4), ("b", 1, 6, 3, 9), (r"\lt", 5, 4, 7, 6)
    assert tree('<mfrac xml:id="s0">{1}{2}</mfrac>{3}', *symbols) == [
        ("a", "-", Link.ABOVE),
        ("-", None, None),
        ("b", "-", Link.BELOW),
        ("<", "-", Link.RIGHT),
    ]


@pytest.mark.parametrize("tag", ["msub", "munder"])
@pytest.mark.parametrize(("box", "link"), [((3, 11, 6, 14), Link.BELOW), ((11, 8, 13, 12), Link.SUBSCRIPT)])
def test_the_ink_tells_a_limit_from_a_script(tag, box, link):
    assert tree(f"<{tag}>{{0}}{{1}}</{tag}>", (r"\sum", 0, 0, 10, 10), ("i", *box))[1] == ("i", r"\sum", link)


@pytest.mark.parametrize(("y", "label"), [(5, r"\cdot"), (10, ".")])
def test_the_ink_tells_the_dots_apart(y, label):
    assert tree("{0}{1}{2}", ("2", 0, 0, 5, 10), (".", 7, y, 7, y), ("3", 9, 0, 14, 10))[1][0] == label


@pytest.mark.parametrize("mathml", ["{0}{1}{2}", "<msup>{0}{1}</msup>{2}"])
def test_a_prime_is_a_superscript(mathml):
    found = tree(mathml, ("f", 0, 0, 5, 10), (r"\prime", 6, 0, 7, 2), ("x", 9, 5, 14, 10))
    assert found[1:] == [(r"\prime", "f", Link.SUPERSCRIPT), ("x", "f", Link.RIGHT)]


@pytest.mark.parametrize(
    "mathml", ["{0}{1}", "{0}{0}", "<msup>{0}</msup>", "<mrow>" * 900 + "{0}" + "</mrow>" * 900]
)
def test_faulty_mathml_leaves_the_strokes_and_the_latex(mathml):
    example = read_example(inkml(mathml, ("x", 0, 0, 1, 1)), "folder/anna_12.inkml")
    assert (example.name, example.writer, example.latex, example.layout) == ("anna_12.inkml", "anna", "x", ())
    assert len(example.strokes) == 1
    assert not example.complete


@pytest.mark.parametrize(
    ("mathml", "symbols", "strict"),
    [
        ("<munder>{0}{1}</munder>", [(r"\sum", 0, 0, 10, 10), ("i", 3, 11, 6, 14)], True),
        ("<msub>{0}{1}</msub>", [(r"\sum", 0, 0, 10, 10), ("i", 3, 11, 6, 14)], False),
        ("<munder>{0}{1}</munder>", [(r"\sum", 0, 0, 10, 10), ("i", 11, 8, 13, 12)], False),
        ("<msup>{0}{1}</msup>", [("f", 0, 0, 5, 10), (r"\prime", 6, 0, 7, 2)], True),
        ("{0}{1}", [("f", 0, 0, 5, 10), (r"\prime", 6, 0, 7, 2)], False),
        ("{0}{1}{2}", [("2", 0, 0, 5, 10), (".", 7, 5, 7, 5), ("3", 9, 0, 14, 10)], True),
    ],
)
def test_the_strict_comparison_takes_the_mathml_at_its_word(mathml, symbols, strict):
    example = read_example(inkml(mathml, *symbols), "a.inkml")
    assert look(example.layout) == look(example.literal)
    assert is_strictly_right(example.layout, example) == strict


def test_the_strict_comparison_looks_at_strokes():
    example = read_example(inkml("{0}{1}", ("1", 0, 0, 1, 5), ("1", 2, 0, 3, 5)), "a.inkml")
    first, second = example.layout
    swapped = (replace(first, strokes=second.strokes), replace(second, strokes=first.strokes))
    assert not is_strictly_right(swapped, example)


def table(*rows):
    cells = ("".join(f"<mtd>{cell}</mtd>" for cell in row) for row in rows)
    return "<mtable>" + "".join(f"<mtr>{row}</mtr>" for row in cells) + "</mtable>"


def test_a_table_lies_inside_its_opening_bracket():
    symbols = [(label, i, 0, i + 1, 1) for i, label in enumerate("(abcd)")]
    assert tree("{0}<mrow>" + table(["{1}", "{2}"], ["{3}", "{4}"]) + "</mrow>{5}", *symbols)[1:] == [
        ("a", "(", Link.INSIDE),
        ("b", "a", Link.COLUMN),
        ("c", "a", Link.ROW),
        ("d", "c", Link.COLUMN),
        (")", "(", Link.RIGHT),
    ]


@pytest.mark.parametrize("mathml", [table(["{1}"]), "{1}" + table(["{0}"]), "{0}" + table(["{1}", ""])])
def test_a_table_needs_a_bracket_and_full_cells(mathml):
    assert tree(mathml, ("(", 0, 0, 1, 1), ("a", 1, 0, 2, 1)) == []


def test_a_broken_file_is_left_out(tmp_path):
    (tmp_path / "a.inkml").write_text("<ink>")
    (tmp_path / "b.inkml").write_bytes(inkml("{0}", ("x", 0, 0, 1, 1)))
    assert [(example.name, example.complete) for example in read_corpus(tmp_path)] == [("b.inkml", True)]


def test_training_leaves_out_repeats_and_the_inks_of_the_2011_test_set(tmp_path):
    sets = {
        "train": [1, 2, 3],
        "train-2012": [3, 4],
        "train-2016": [],
        "matrices-train": [],
        "test-2011": [2],
    }
    (tmp_path / "crohme").mkdir()
    for name, places in sets.items():
        with zipfile.ZipFile(tmp_path / "crohme" / f"{name}.zip", "w") as archive:
            for x in places:
                archive.writestr(f"{name}-{x}.inkml", inkml("{0}", ("x", x, 0, 9, 9)))
    assert [example.strokes[0][0, 0] for example in training_examples(tmp_path)] == [1, 3, 4]
