"""What a page of a document holds, as plain data that is the same for every format."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeAlias

from penmath._support.textfiles import printable
from penmath.errors import PenmathError
from penmath.ink.geometry import RIGHT
from penmath.notation.layout import Link
from penmath.notation.reading import Reading, joined, wrapped
from penmath.notation.stacking import stacked
from penmath.notation.templates import plain_form
from penmath.pages.regions import Block, Region
from penmath.pages.sheet import Image, Sheet, TexBox, TextBox
from penmath.transcription.documents.pictures import Picture, PictureMaker
from penmath.transcription.inserts import with_inserts
from penmath.transcription.tex_boxes import Formula, checked_tex

_MOST_LINES = 12
"""In one display. No format breaks a display between pages, so a longer derivation is several."""
_FULL_ROW = 0.7
"""The share of a block's width that a row must reach for its sentence to flow on into the next."""
_JOINERS = "\u200c\u200d"
_BRACKET_THAT_BEGINS_LINES = re.compile(r"(\\begin\{(?:aligned|gathered)\} ?)\[")
"""amsmath would take it for the start of an optional argument, and drop all up to the next ]."""
_SET_APART = plain_form("apart", latex=r"\qquad %1", mathml='<mrow><mspace width="2em"/>%1</mrow>')

Line: TypeAlias = tuple[str | Formula, ...]
"""Text and inline formulas. The text has all the spaces that are to be between them."""


@dataclass(frozen=True)
class Paragraph:
    lines: tuple[Line, ...]
    """Handwriting flows as one line. Typed text keeps its own."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Verbatim:
    """The source of a TeX box that is not plain mathematics, on one line."""

    text: str


@dataclass(frozen=True)
class Figures:
    """Pictures that follow each other, set side by side as far as they fit."""

    pictures: tuple[Picture, ...]


Part: TypeAlias = Heading | Paragraph | Formula | Verbatim | Figures
"""A formula that is a part by itself is displayed."""


@dataclass(frozen=True)
class PageContent:
    number: int
    """In its own file, from 1."""
    parts: tuple[Part, ...]
    notes: tuple[str, ...] = ()
    """What the reader should be told was not carried over as it was."""


@dataclass
class Document:
    """What a writer makes of the pages."""

    folder: str | None
    """The name of a folder beside the document for its pictures. With None they must be within it."""
    data: bytes = b""
    pictures: dict[str, bytes] = field(default_factory=dict)
    """The files for that folder, by their paths from the document's own."""
    notes: list[str] = field(default_factory=list)

    def path_for(self, picture: Picture, page: PageContent) -> str:
        """Add a picture to the folder."""
        path = f"{self.folder}/page-{page.number}-{picture.file_name}"
        self.pictures[path] = picture.data
        return path


def page_content(
    sheet: Sheet, blocks: Sequence[Block], aligned_at: Collection[str], number: int
) -> PageContent:
    """`aligned_at` are the grammar's signs at which lines of working line up."""
    pictures, notes = (
        PictureMaker(sheet, blocks),
        [f"{things} are left out" for things in sorted(sheet.left_out)],
    )
    parts: list[Part] = []
    for item in with_inserts(blocks, sheet.inserts):
        match item:
            case Block(kind="drawing"):
                parts += [Figures((pictures.of_drawing(region),)) for region in item.regions]
            case Block():
                parts += _writing(item, aligned_at)
                # Ink that was taken for words and reads as nothing must not vanish.
                unread = (region for region in item.regions if region.kind == "text" and not region.text)
                parts += [Figures((pictures.of_drawing(region),)) for region in unread]
            case Image():
                parts.append(Figures((pictures.of_image(item),)))
            case TextBox():
                parts += _typed_paragraphs(item.text)
            case TexBox():
                try:
                    parts.append(checked_tex(item.source))
                except PenmathError as error:
                    parts.append(Verbatim(_one_line(item.source)))
                    notes.append(f"a TeX box on page {number} is shown as its source, since {error}")
    return PageContent(number, tuple(_with_figures_joined(parts)), tuple(notes))


def heading(text: str) -> Heading:
    return Heading(_one_line(text))


def _writing(block: Block, aligned_at: Collection[str]) -> Iterator[Part]:
    """Lines that have words flow as a paragraph, and those of formulas alone are displayed."""
    for has_words, run in groupby(block.rows, lambda row: any(region.reading is None for region in row)):
        rows = list(run)
        if has_words:
            flowing = (tuple(_flowing(regions)) for regions in _until_short_rows(rows))
            yield from (Paragraph((line,)) for line in flowing if line)
            continue
        lines = [
            line for row in rows for line in row_lines([r.reading for r in row if r.reading is not None])
        ]
        for start in range(0, len(lines), _MOST_LINES):
            yield _formula(stacked(lines[start : start + _MOST_LINES], aligned_at))


def _until_short_rows(rows: Sequence[tuple[Region, ...]]) -> Iterator[list[Region]]:
    """The regions of each paragraph. One ends with a row that stops well short, as a heading does."""
    left, _, right, _ = Block(tuple(rows)).box
    regions: list[Region] = []
    for row in rows:
        regions += row
        if row[-1].box[RIGHT] < left + _FULL_ROW * (right - left):
            yield regions
            regions = []
    yield regions


def _flowing(regions: Iterable[Region]) -> Iterator[str | Formula]:
    text, is_first = "", True
    for region in regions:
        words = _one_line(region.text)
        if region.reading is None and not words:
            continue
        text += words if is_first or re.match(r"[.,;:!?)\]]", words) else f" {words}"
        is_first = False
        if region.reading is not None:
            yield from filter(None, (text, _formula(region.reading)))
            text = ""
    yield from filter(None, [text])


def row_lines(side_by_side: list[Reading]) -> Sequence[Reading]:
    """Formulas on one line of the page as one reading, in which only the first can be aligned."""
    first, *others = side_by_side
    if not others:
        return first.lines or [first]
    row = plain_form("row", (Link.RIGHT,) * len(others))
    return [joined(row, [first, *(wrapped(other, _SET_APART, 0) for other in others)])]


def _formula(reading: Reading) -> Formula:
    return Formula(_BRACKET_THAT_BEGINS_LINES.sub(r"\1{}[", reading.latex), reading.mathml)


def _typed_paragraphs(text: str) -> Iterator[Paragraph]:
    for is_text, lines in groupby(map(_one_line, text.splitlines()), bool):
        if is_text:
            yield Paragraph(tuple((line,) for line in lines))


def _one_line(text: str) -> str:
    """Without control characters, which XML cannot hold and TeX would obey."""
    return printable(" ".join(re.sub("[\u00ad\u200b\ufeff]", "", text).split()), also=_JOINERS)


def _with_figures_joined(parts: list[Part]) -> Iterator[Part]:
    for are_figures, run in groupby(parts, lambda part: isinstance(part, Figures)):
        if are_figures:
            yield Figures(tuple(each for part in run if isinstance(part, Figures) for each in part.pictures))
        else:
            yield from run
