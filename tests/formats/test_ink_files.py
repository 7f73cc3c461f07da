import zipfile

import pytest

from penmath._support.textfiles import decode_text, read_text
from penmath.errors import PenmathError
from penmath.formats.registry import parse_ink
from penmath.formats.sources import find_sources
from penmath.ink import read_ink

INKML = """<?xml version="1.0" encoding="UTF-8"?>
<ink xmlns="http://www.w3.org/2003/InkML">
<annotation type="writer">Zoë</annotation>
<trace>1 2,
3 4</trace>
<trace>5 6</trace>
</ink>
"""
SCG = "SCG_INK\n2\n2\n1 2\n3 4\n1\n5 6\n"
POINTS = [[[1, 2], [3, 4]], [[5, 6]]]

SAVED = {
    "clean": lambda text: text.encode(),
    "windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
}


def outcomes(*paths):
    """Each source's last name, with its number of strokes or its message."""
    found = {}
    for source in find_sources(paths):
        name = source.name.replace("\\", "/").rpartition("/")[2]
        try:
            found[name] = len(parse_ink(source.read(), source.name).strokes)
        except PenmathError as error:
            found[name] = str(error).removeprefix(source.name)
    return found


@pytest.mark.parametrize("text", [INKML, SCG, SCG + "ANNOTATIONS\n"], ids=["inkml", "scg", "annotated scg"])
@pytest.mark.parametrize("way", SAVED)
def test_ink_reads_the_same_however_it_was_saved(tmp_path, text, way):
    path = tmp_path / "mon équation.TXT"
    path.write_bytes(SAVED[way](text))
    assert [stroke.points.tolist() for stroke in read_ink(path).strokes] == POINTS
    assert outcomes(tmp_path) == {path.name: 2}


def test_text_in_an_unknown_code_page_is_refused_with_its_line():
    with pytest.raises(PenmathError, match=r"words, line 2: byte 0xE9 is not UTF-8"):
        decode_text("a\ncafé\n".encode("cp1252"), "words")


def test_text_has_a_limit(tmp_path):
    (tmp_path / "a").write_text("x" * 11)
    assert read_text(tmp_path / "a", limit=11) == "x" * 11
    with pytest.raises(PenmathError, match="limit of 10 bytes"):
        read_text(tmp_path / "a", limit=10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0", "PNG image; penmath reads pen strokes, not pictures"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "JPEG image; penmath reads pen strokes, not pictures"),
        (b"%PDF-1.7\n", "PDF; penmath reads pen strokes, not pictures"),
        (b'<?xml version="1.0"?>\n<svg/>', "not pictures"),
        (b"", "the file is empty"),
        (b"x^2", "not an ink file; penmath reads"),
        (b"<html/>", "not InkML"),
        (b'<!DOCTYPE ink [<!ENTITY a "1 2"><!ENTITY b "&a;,&a;">]><ink><trace>&b;</trace></ink>', "entities"),
        (b'<!DOCTYPE ink [<!ENTITY a SYSTEM "other.txt">]><ink><trace>&a;</trace></ink>', "entities"),
        (b"SCG_INK\n1\n2\n1 2\n", "line 4: the file ends before a point of stroke 1"),
        (b"SCG_INK\n1\n\n1\n1,5 2\n", "line 5: expected a point of stroke 1"),
        (b"SCG_INK\n1\n1\nnan 2\n", "line 4: .*NaN"),
        (b"SCG_INK\n1\n1\n1 2\n1\n3 4\n", "line 5: more ink follows"),
        (b"SCG_INK\n1000000\n", "limit of 20,000 strokes"),
        (b"SCG_INK\n1\n999999999\n", "limit of 4,000,000 points"),
    ],
)
def test_what_is_not_ink_is_named(content, message):
    with pytest.raises(PenmathError, match=f"^name.*{message}"):
        parse_ink(content, "name")


CLUTTER = {
    "b/good.INKML": INKML,
    "a.scgink": SCG,
    "broken.inkml": "<ink>",
    "README.md": "These are <ink> files.",
    ".DS_Store": "\0\0\0\1Bud1",
    "__MACOSX/b/._good.INKML": "\0\5\26\7",
    "._a.scgink": "\0\5\26\7",
}
EXPECTED = [
    ("a.scgink", 2),
    ("good.INKML", 2),
    ("broken.inkml", ", line 1: not well-formed XML: no element found"),
]


def test_a_folder_with_clutter_and_a_broken_file(tmp_path):
    for name, text in CLUTTER.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert list(outcomes(tmp_path).items()) == EXPECTED


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_a_zip_with_clutter_and_a_broken_file(tmp_path):
    assert list(outcomes(zipped(tmp_path / "set.dat", CLUTTER)).items()) == EXPECTED


def test_paths_that_give_nothing_say_why(tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "cut.zip").write_bytes(zipped(tmp_path / "whole.zip", CLUTTER).read_bytes()[:100])
    found = outcomes(tmp_path / "missing", tmp_path / "empty", tmp_path / "cut.zip")
    assert found["missing"] == ": no such file or directory"
    assert found["empty"] == ": holds no ink files"
    assert found["cut.zip"].startswith(": a damaged zip archive")


def test_a_zip_is_never_unpacked_to_disk(tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    path = zipped(inner / "set.zip", {"../a.inkml": INKML, f"{tmp_path.as_posix()}/b.scgink": SCG})
    assert outcomes(path) == {"a.inkml": 2, "b.scgink": 2}
    assert set(tmp_path.rglob("*")) == {inner, path}


def test_an_external_document_type_is_not_followed(tmp_path):
    (tmp_path / "ink.dtd").write_text('<!ENTITY a "1 2">')
    text = f'<!DOCTYPE ink SYSTEM "{(tmp_path / "ink.dtd").as_uri()}"><ink><trace>&a;</trace></ink>'
    with pytest.raises(PenmathError, match="undefined entity"):
        parse_ink(text.encode(), "name")


def test_ink_saved_by_other_programs(data):
    expected = {"office-differences.xml": 13, "onenote-web.xml": 6, "word.xml": 1, "square-of-sum.scgink": 8}
    expected |= {p.name: p.read_text().count("<trace ") for p in (data / "ink/mathwriting").iterdir()}
    assert outcomes(data / "ink") == expected
