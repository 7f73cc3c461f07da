"""Documents from blocks that are given, so that nothing here depends on how well ink is read."""

import base64
import io
import re
import shutil
import subprocess
import zipfile
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
import typst
from markdown_it import MarkdownIt

from penmath import PenmathError, read_latex
from penmath.formats.images import is_whole, png
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.regions import Block, Region
from penmath.pages.sheet import Image, Sheet, TexBox, TextBox
from penmath.transcription import tex_boxes
from penmath.transcription.documents.content import PageContent, page_content
from penmath.transcription.documents.export import DOCUMENT_FORMATS, save_document, write_document
from penmath.transcription.documents.pictures import TEXT_WIDTH, PictureMaker
from penmath.transcription.inserts import with_inserts
from penmath.transcription.tex_boxes import checked_tex
from penmath.transcription.transcript import region_records

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

PHOTO = png(np.full((4, 4, 3), 99, np.uint8))
MARKUP = [
    r"\input{secret} 50% #1 a_b ^^5c ~ $x$ & {",
    '#panic("a") #read("secret") @ref <label> // no /* end',
    "<script>a</script> &amp; *b* _c_ `d` [e](f) ![g](h) | https://i.j -- ... -1",
    *("# a", "- a", "+ a", "1. a", "2) a", "= a", "===", "/ a: b", "> a", "```", "[a]"),
]
ACCENTED = "Grüße, łąka, þ, ő, ệ, α ≤ β², 30 °C – “ℝ” 中"


def region(kind, top, content="", left=0, strokes=()):
    box = (left, top, left + 100, top + 10)
    return Region(
        kind, strokes, box, read_latex(content) if kind == "math" else None, content * (kind == "text")
    )


def typed(*inserts):
    return [page_content(Sheet(inserts=inserts), [], (), 1)]


def text_boxes(texts):
    return typed(*(TextBox(text, (0, n, 1, n + 1)) for n, text in enumerate(texts)))


def tex_pages(sources):
    return typed(*(TexBox(source, (0, n, 1, n + 1)) for n, source in enumerate(sources)))


def drawn(*strokes, **sheet):
    """A sheet of one drawing, and its block."""
    points = np.concatenate([stroke.points for stroke in strokes])
    drawing = Region(
        "drawing", tuple(range(len(strokes))), (*points.min(0).tolist(), *points.max(0).tolist())
    )
    return Sheet(Page(dict(enumerate(strokes))), **sheet), Block(((drawing,),))


@pytest.fixture(scope="module")
def pages():
    inserts = (
        TexBox(r"\color{red}\frac{a}{b}", (0, 200, 50, 210)),
        Image(PHOTO, (0, 300, 40, 340)),
        TextBox("Exercise 1\nby Ann", (0, 0, 50, 10)),
    )
    line, dot = Stroke(as_points([(0, 100), (90, 140)])), Stroke(as_points([(5, 130)]))
    sheet, drawing = drawn(line, dot, inserts=inserts, size=(TEXT_WIDTH, 700))
    sentence = (region("text", 20, "Let"), region("math", 20, "x>0"), region("text", 20, ", then"))
    working = ((region("math", 50, "2x=4"),), (region("math", 70, "x=2"), region("math", 70, "y=1", 150)))
    blocks = [Block((sentence, (region("text", 30, "we have"),))), Block(working), drawing]
    last = page_content(Sheet(), [Block(((region("math", 0, "z"),),))], ["="], 3)
    return [page_content(sheet, blocks, ["="], 1), PageContent(2, ()), last]


def text_of(pages, format, folder=None):
    return re.sub("[0-9a-f]{10}", "HASH", write_document(pages, format, folder).data.decode())


def pdflatex(path):
    """Compile a document, and see from the record of the files opened that it read no secret."""
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "-recorder",
        path.name,
    ]
    done = subprocess.run(
        command, cwd=path.parent, capture_output=True, text=True, errors="replace", check=False
    )
    assert done.returncode == 0, done.stdout[-1200:]
    assert "secret" not in path.with_suffix(".fls").read_text()


def compile_typst(path):
    assert typst.compile_with_warnings(str(path), ignore_system_fonts=True)[1] == []


def word_parts(pages):
    with zipfile.ZipFile(io.BytesIO(write_document(pages, "docx").data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_markdown(pages):
    assert text_of(pages, "markdown", "p").split("\n\n") == [
        "<!-- page 1 -->",
        "Exercise 1  \nby Ann",
        "Let $x>0$, then we have",
        "$$\n\\begin{aligned} 2x &=4 \\\\ x &=2\\qquad y=1 \\end{aligned}\n$$",
        "![Drawing](p/page-1-HASH.png)",
        "$$\n\\frac{a}{b}\n$$",
        "![Picture](p/page-1-HASH.png)",
        "---",
        "<!-- page 3 -->",
        "$$\nz\n$$\n",
    ]


def test_markdown_without_a_folder_holds_its_pictures(pages):
    html = MarkdownIt().render(write_document(pages, "markdown").data.decode())
    drawing, photo = map(base64.b64decode, re.findall('<img src="data:image/png;base64,([^"]*)"', html))
    assert is_whole(drawing) and photo == PHOTO


def test_typst_and_latex_have_inline_and_aligned_formulas(pages):
    assert "Let $x > 0$, then we have\n\n$ 2 x &= 4 \\ x &= 2 wide y = 1 $" in text_of(pages, "typst")
    assert "Let $x>0$, then we have\n\n\\[\n\\begin{aligned} 2x &=4 \\\\" in text_of(pages, "latex")


@pytest.mark.parametrize(
    ("format", "compile"), [pytest.param("latex", pdflatex, marks=needs_pdflatex), ("typst", compile_typst)]
)
def test_documents_compile_with_pictures_beside_them_or_within(pages, format, compile, tmp_path):
    path = tmp_path / f"my notes é{DOCUMENT_FORMATS[format].suffix}"
    assert save_document(pages, format, path) == []
    assert len(list((tmp_path / "my-notes-pictures").iterdir())) == 2
    compile(path)
    shutil.rmtree(tmp_path / "my-notes-pictures")
    for chosen in (pages, []):
        path.write_bytes(write_document(chosen, format).data)
        compile(path)


def test_latex_says_that_it_cannot_hold_a_pasted_picture(pages):
    (note,) = write_document(pages, "latex").notes
    assert "pasted picture" in note


def test_word_has_real_equations_and_its_pictures(pages):
    parts = word_parts(pages)
    xml = {name: ElementTree.fromstring(data) for name, data in parts.items() if "media" not in name}
    main = xml["word/document.xml"]
    counts = [len(main.findall(f".//{{*}}{tag}")) for tag in ("oMath", "oMathPara", "f", "pageBreakBefore")]
    assert counts == [4, 3, 1, 1]
    targets = {each.get("Id"): each.get("Target") for each in xml["word/_rels/document.xml.rels"]}
    shown = [
        parts[f"word/{targets[id]}"] for blip in main.iterfind(".//{*}blip") for id in blip.attrib.values()
    ]
    assert len(shown) == 2 and is_whole(shown[0]) and shown[1] == PHOTO


def test_words_that_read_as_nothing_are_kept_as_a_picture():
    sheet, _ = drawn(Stroke(as_points([(0, 0), (9, 9)])))
    (part,) = page_content(sheet, [Block(((region("text", 0, strokes=(0,)),),))], (), 1).parts
    assert [picture.description for picture in part.pictures] == ["Drawing"]


def test_a_row_that_stops_short_ends_its_paragraph():
    full = (region("text", 10, "every group"), region("text", 10, "has", left=200))
    block = Block(((region("text", 0, "Lemma"),), full, (region("text", 20, "a unit"),)))
    parts = page_content(Sheet(), [block], (), 1).parts
    assert [part.lines for part in parts] == [(("Lemma",),), (("every group has a unit",),)]


def test_a_long_derivation_can_break_between_pages():
    rows = tuple((region("math", 20 * n, "x=1"),) for n in range(30))
    parts = page_content(Sheet(), [Block(rows)], ["="], 1).parts
    assert [part.latex.count("x &=1") for part in parts] == [12, 12, 6]


def test_a_bracket_that_begins_a_display_is_no_optional_argument():
    rows = ((region("math", 0, "[a]"),), (region("math", 20, "b"),))
    (display,) = page_content(Sheet(), [Block(rows)], (), 1).parts
    assert display.latex == r"\begin{gathered} {}[a] \\ b \end{gathered}"


def test_typed_text_stays_text_in_markdown_and_word():
    pages = text_boxes([*MARKUP, ACCENTED])
    blocks = MarkdownIt("gfm-like", {"linkify": False}).parse(text_of(pages, "markdown"))[1:]
    assert {block.type for block in blocks} == {"paragraph_open", "inline", "paragraph_close"}
    shown = [(piece.type, piece.content) for block in blocks for piece in block.children or ()]
    assert shown == [("text", text) for text in [*MARKUP, ACCENTED]]
    main = ElementTree.fromstring(word_parts(pages)["word/document.xml"])
    assert [run.text for run in main.iterfind(".//{*}t")] == [*MARKUP, ACCENTED]


def test_typed_text_stays_text_in_typst():
    """Typst's own parser says what each paragraph consists of."""
    paragraphs = text_of(text_boxes(MARKUP), "typst").split("// page 1\n")[1].strip().split("\n\n")
    plain = (
        '#let plain(it) = if it == [ ] { " " } else if it.has("children") { it.children.map(plain).join() }'
    )
    plain += ' else if repr(it.func()) == "smartquote" { "\\"" } else { it.text }\n'
    checks = [
        f"#assert.eq(plain([{paragraph}]), {typst_string(text)})"
        for paragraph, text in zip(paragraphs, MARKUP, strict=True)
    ]
    typst.compile((plain + "\n".join(checks)).encode(), ignore_system_fonts=True)


def typst_string(text):
    return '"' + "".join(f"\\u{{{ord(character):x}}}" for character in text) + '"'


@needs_pdflatex
def test_typed_text_stays_text_in_latex(tmp_path):
    (tmp_path / "secret.tex").write_text("text")
    every_latin_letter = "".join(map(chr, range(0xA1, 0x180)))
    pages = text_boxes([*MARKUP, ACCENTED, "a\n[b]\n*c\x01\ud800"])
    (note,) = save_document(pages, "latex", tmp_path / "a.tex")
    assert note.startswith("pdflatex has no letter for 中 \ufffd,")
    save_document([*pages, *text_boxes([every_latin_letter])], "latex", tmp_path / "a.tex")
    pdflatex(tmp_path / "a.tex")


REFUSED = [
    *(r"\input{secret}", r"\csname input\endcsname{secret}", r"^^5cinput{secret}", r"\begin{input}{secret}"),
    *(r"\in\color{red}\put{secret}", r"\text{\include{secret}}", r"\def\a{\a}\a", r"\write18{secret}"),
    *(r"x\] y", r"x$$ y", r"x\end{document}", "x}", "{x", "x % y", "#1", "a & b", r"a \\ b", "x\\"),
    *(r"\left( x", r"\begin{matrix} {a \end{matrix}}", r"\text{a_b}", "x^2^3", "x^", "{" * 99 + "}" * 99),
]


@pytest.mark.parametrize("source", REFUSED)
def test_a_tex_box_that_is_not_plain_mathematics_is_shown_as_its_source(source):
    with pytest.raises(PenmathError):
        checked_tex(source)
    (page,) = tex_pages([source])
    assert [part.text for part in page.parts] == [source] and "shown as its source" in page.notes[0]
    (record,) = region_records(Sheet(inserts=(TexBox(source, (0, 0, 1, 1)),)), [])
    assert (record["kind"], record["text"]) == ("text", source)


def everything_allowed():
    sized = re.compile(r"\\[bB]ig+[lr]?|\\not")
    return [
        *(f"a {command} b" for command in sorted(tex_boxes.SIGNS - {r"\sqrt"})),
        *(f"{command}{{A}}{{b}}" for command in sorted(tex_boxes.WITH_ARGUMENTS)),
        *(
            rf"\sum{command} |" if sized.fullmatch(command) else rf"\sum{command} a"
            for command in tex_boxes.OTHER_COMMANDS
        ),
        *(rf"\begin{{{name}}}{{c}} a \\ b \end{{{name}}}" for name in sorted(tex_boxes.ENVIRONMENTS)),
        r"\left\{ x \middle| x \not= é \right\} \begin{array}{c|c} a & b \\ \hline c & d \end{array}",
    ]


def test_every_command_that_a_tex_box_may_have_is_understood():
    unknown = [
        source for source in everything_allowed() if re.search(r"\\[A-Za-z]", checked_tex(source).mathml)
    ]
    assert unknown == []
    assert "≠" in checked_tex(r"a\not=b").mathml


@pytest.mark.parametrize(
    ("format", "compile"), [pytest.param("latex", pdflatex, marks=needs_pdflatex), ("typst", compile_typst)]
)
def test_tex_boxes_compile_and_read_no_file(format, compile, tmp_path):
    (tmp_path / "secret.tex").write_text("text")
    path = tmp_path / f"a{DOCUMENT_FORMATS[format].suffix}"
    save_document(tex_pages([*everything_allowed(), *REFUSED]), format, path)
    compile(path)


def test_an_insert_comes_in_its_column_at_its_height():
    left, right = ([Block(((region("text", top, "a", side),),)) for top in (20, 100)] for side in (0, 200))
    title, in_left, in_right, footer = (
        TextBox("a", box)
        for box in [(0, 0, 300, 10), (0, 150, 50, 160), (200, 50, 250, 60), (0, 200, 300, 210)]
    )
    ordered = with_inserts([*left, *right], [footer, in_right, in_left, title])
    assert ordered == [title, *left, in_left, right[0], in_right, right[1], footer]


def test_strokes_are_counted_in_the_order_of_the_file():
    sheet = Sheet(positions=(2, 0, 1))
    (record,) = region_records(sheet, [Block(((region("drawing", 0, strokes=(0, 1)),),))])
    assert record == {"kind": "drawing", "strokes": [0, 2], "box": [0, 0, 100, 10]}


def pixels(picture):
    width, height = (int.from_bytes(picture.data[at : at + 4]) for at in (16, 20))
    rows = np.frombuffer(zlib.decompress(picture.data.partition(b"IDAT")[2]), np.uint8)
    return rows.reshape(height, -1)[:, 1:].reshape(height, width, 3)


@pytest.mark.parametrize(
    ("ink", "paper", "shown"),
    [("#ff0000", "#ffffff", [255, 0, 0]), ("#ffffff", "#181818", [0, 0, 0]), (None, "#ffffff", [0, 0, 0])],
)
def test_a_drawing_keeps_its_shape_and_shows_on_white(ink, paper, shown):
    stroke = Stroke(as_points([(-50, -50), (50, 50)]), colour=ink, width=4)
    sheet, block = drawn(stroke, size=(TEXT_WIDTH, 700), paper=paper)
    picture = PictureMaker(sheet, [block]).of_drawing(*block.regions)
    image = pixels(picture)
    assert (picture.width, picture.height) == (106, 106)
    assert image[50, 50].tolist() == shown and image[50, 200].tolist() == [255] * 3


@pytest.mark.parametrize(
    "points", [[(0, 0), (1e14, 1)], [(0, 0), (0, 1e9)], [(1e15, 1e15)], [(0, 0), (1e-300, 0)]]
)
@pytest.mark.parametrize("size", [None, (1, 1)])
def test_any_drawing_fits_on_the_page(points, size):
    sheet, block = drawn(Stroke(as_points(points)), size=size)
    picture = PictureMaker(sheet, [block]).of_drawing(*block.regions)
    assert 1 < picture.width <= TEXT_WIDTH and 1 < picture.height < 700 and pixels(picture).min() < 128
