import pytest

from penmath import PenmathError, read_latex
from penmath.grammar import load_grammar, parse_grammar
from penmath.grammar.analysis import analyse
from penmath.grammar.reader import MAX_PARTS

NESTED = "# the first rule's left side is the start symbol\nS -> 'a' S 'b' | 'a' 'b'\n"


def test_plain_bnf_needs_no_templates():
    reading = read_latex("aabb", parse_grammar(NESTED))
    assert (reading.latex, reading.tree) == ("aabb", "S(a, S(a, b), b)")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "  \n\n"])
def test_a_file_is_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "règles 1.GRAMMAR"
    path.write_bytes(NESTED.replace("\n", line_end).encode(encoding))
    assert list(map(str, load_grammar(path).rules)) == ["S -> 'a' S 'b'", "S -> 'a' 'b'"]


def test_quotes_hide_the_formats_own_signs():
    grammar = parse_grammar("""S -> '#' '|' "'" '->'  # a comment\n  | ε""")
    assert [[part.label for part in rule.parts] for rule in grammar.rules] == [["#", "|", "'", "->"], []]


def test_parts_that_may_be_empty_are_left_out_of_ink():
    grammar = parse_grammar("S -> sign 'x' sign\n  tree: SIGNED(%1, %2, %3)\nsign -> '+' |")
    assert read_latex("x+", grammar).tree == "SIGNED(NOTHING, x, +)"
    assert read_latex("x", grammar).tree == "SIGNED(NOTHING, x, NOTHING)"


def test_a_long_production_is_one_reading_with_all_its_parts():
    reading = read_latex("a" * 12, parse_grammar("S -> " + "'a' " * 12))
    assert len(reading.children) == 12


def test_a_penalty_chooses_between_derivations():
    rules = "S -> A | B\nA -> 'x' 'y'\n  penalty: {}\nB -> 'x' 'y'\n  penalty: 1"
    assert [read_latex("xy", parse_grammar(rules.format(p))).kind for p in (0.5, 2)] == ["A", "B"]


def test_a_taught_symbol_takes_its_role():
    reading = read_latex(r"2\aleph+1", load_grammar("math").with_symbol(r"\aleph", "letter"))
    assert reading.tree == r"ADD(MULTIPLY(2, \aleph), 1)"
    assert "ℵ" in reading.mathml


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> 'a'\n\nS 'b'", "line 3: expected a rule"),
        ("S -> 'a\n", "line 1: a quote is not closed"),
        ("S -> 'a'\n | b", "line 2: b has no rule"),
        ("S -beside-> 'a' 'b'", "line 1: unknown relation beside"),
        ("S -> 'a'\n  latex: %2", "line 2: the latex template uses %2"),
        ("S -> 'a'\n  latex: \\hat{%1", "line 2: .* braces do not match"),
        ("S -> 'a'\n  mathml: <mi>%1", "line 2: .* not well-formed"),
        ("S -> 'a'\n  mathml: <mi class='%1'/>", "line 2: .* not well-formed"),
        ("S -> 'a'\n  tree: F(%1", "line 2: .* closing bracket"),
        ("S -> 'a'\n  tree: " + "F(" * 5000, "line 2: .* limit of 20"),
        ("S -> 'a'\n  penalty: -1", "line 2: a penalty is a number"),
        ("S -> 'a'\n  colour: red", "line 2: unknown setting colour"),
        ("S -> 'a' @'b'", "line 1: @ marks the second part of a -below->"),
        ("S -below-> @'a' 'b'", "line 1: @ may only mark the second part"),
        ("S -> 'z'..'a'", "line 1: a range runs upward"),
        ("S -> grid(S, 0, 1)", "line 1: grid.* sizes from 1 to 10"),
        ("S -> " + "'a' " * (MAX_PARTS + 1), "line 1: .* limit of 100"),
        ("S -> 'a'\nS -> '\\alhpa'", r"line 2: '\\alhpa' is not a symbol"),
        ("S -> T | 'a'\nT -> S", "line 2: .* goes round"),
        ("S -> S 'a'", "line 1: S derives no expression"),
        ("# nothing", "has no rules"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_reported_with_its_line(text, message):
    with pytest.raises(PenmathError, match=message):
        analyse(parse_grammar(text))


def test_a_missing_grammar_lists_the_shipped_ones():
    with pytest.raises(PenmathError, match="math, paper, arithmetic"):
        load_grammar("maths")
