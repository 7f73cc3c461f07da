"""The versioned JSON files that hold sheets. docs/documents.md describes the format."""

import json
from collections.abc import Mapping, Sequence

from penmath._support.textfiles import MAX_FILE_BYTES, check_json_size, parse_json, too_large
from penmath.errors import PenmathError, located
from penmath.formats.contents import ink_text
from penmath.formats.document_reader import check_counts, member, sheets_of
from penmath.formats.document_writer import array, sheet_text
from penmath.pages.page import Page
from penmath.pages.sheet import Sheet, Sheets

SUFFIX = ".penmath"
FORMAT = "penmath"
VERSION = 2
MARK = rb'"format"\s*:\s*"penmath"'
"""What tells a document from other JSON."""


def document_text(held: Page | Sequence[Sheet], notes: Mapping[str, str] | None = None) -> str:
    """A page, or several sheets, with one stroke a line. `notes` are for the program's own copies."""
    head = {"format": FORMAT, "version": VERSION} | ({"notes": dict(notes)} if notes else {})
    return f"{json.dumps(head)[:-1]},\n{array('sheets', map(sheet_text, _sheets(held)), indent='')}}}\n"


def document_bytes(held: Page | Sequence[Sheet], notes: Mapping[str, str] | None = None) -> bytes:
    """What to save. A document beyond the reader's limits is refused, as its file could never be opened."""
    with located("the page is too large to save"):
        for sheet in (sheets := _sheets(held)):
            check_counts(len(sheets), len(sheet.page.strokes), len(sheet.inserts))
        text = document_text(sheets, notes)
        check_json_size(text)
        if len(text) > MAX_FILE_BYTES:
            raise too_large("its document", MAX_FILE_BYTES)
    return text.encode()


def parse_document_file(data: bytes, name: str) -> list[Sheet]:
    return list(parse_noted_document(ink_text(data, name), name)[0])


def parse_document(text: str, name: str) -> Page:
    """The page in the text of a document that has one sheet."""
    sheets, _ = parse_noted_document(text, name)
    if len(sheets) > 1:
        raise PenmathError(f"{name}: has {len(sheets):,} sheets, and only one can be taken here")
    return sheets[0].page


def parse_noted_document(text: str, name: str) -> tuple[Sheets, dict[str, str]]:
    """The sheets in a document's text, and the notes that it was written with."""
    with located(name):
        fields = _in_present_format(parse_json(text))
        notes = member(fields, "notes", dict, {})
        return sheets_of(fields), {key: member(notes, key, str) for key in notes}


def _sheets(held: Page | Sequence[Sheet]) -> Sequence[Sheet]:
    return [Sheet(held)] if isinstance(held, Page) else held


def _in_present_format(fields: object) -> dict[str, object]:
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise PenmathError("not a penmath document")
    version = member(fields, "version", int)
    if version > VERSION:
        raise PenmathError(
            f"saved by a newer penmath, in format {version}; this one reads formats 1 to {VERSION}. "
            "Update penmath to open it"
        )
    if version < 1:
        raise PenmathError(f"there is no document format {version}")
    return _from_format_1(fields) if version == 1 else fields


def _from_format_1(fields: dict[str, object]) -> dict[str, object]:
    """Format 1 held one page, all of whose ink was read as mathematics."""
    sheet = {key: fields.get(key) for key in ("grammar", "strokes", "locks", "typed")}
    return {"notes": fields.get("notes"), "sheets": [sheet | {"all_math": True}]}
