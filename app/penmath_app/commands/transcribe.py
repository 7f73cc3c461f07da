"""`penmath transcribe`: pages of notes in, a document out."""

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path, PurePath
from typing import NamedTuple, TypeVar

from penmath._support.saving import write_atomically
from penmath._support.textfiles import read_regular_file
from penmath.errors import PenmathError, located
from penmath.formats.registry import holds_ink, parse_sheets
from penmath.formats.sources import Source, find_sources
from penmath.grammar import Grammar
from penmath.pages.sheet import Sheet
from penmath.patterns.wordlists import read_words
from penmath.transcription.documents.content import PageContent, heading, page_content
from penmath.transcription.documents.export import DOCUMENT_FORMATS, save_document, write_document
from penmath.transcription.reader import PageReader
from penmath.transcription.transcript import Record, check_page_number, page_record, warm_up
from penmath_app.batch import Task, add_jobs_option, in_order
from penmath_app.console import Tally, complain, json_line, print_line, progress
from penmath_app.recognizers import Setup, add_recognizer_options

Result = TypeVar("Result")

EXAMPLES = """\
examples:
  penmath transcribe notes.xopp
  penmath transcribe notes.xopp --output notes.tex
  penmath transcribe lecture.rnote --format docx --output lecture.docx --pages 1,3-5
  penmath transcribe term/ --format jsonl --words names.txt --jobs 2 > pages.jsonl
"""
JSONL = "jsonl"
_BY_SUFFIX = {each.suffix: name for name, each in DOCUMENT_FORMATS.items()} | {".jsonl": JSONL}


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="a Xournal++, Xournal or Rnote file, or any other ink; or a folder or a zip of them",
    )
    parser.add_argument(
        "--format", choices=(*DOCUMENT_FORMATS, JSONL), help="default: as --output ends, otherwise markdown"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write to this file, with its pictures in a folder beside it",
    )
    parser.add_argument("--pages", type=_page_ranges, metavar="1,3-5", help="only these pages of each file")
    parser.add_argument("--words", metavar="FILE", help="your own words and names, one a line")
    add_recognizer_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    output = arguments.output
    format = arguments.format or _BY_SUFFIX.get(output.suffix.lower() if output else "", "markdown")
    _check_output(output, format, arguments.paths)
    options = _Options(Setup.chosen(arguments), read_words(arguments.words) if arguments.words else ())
    pages = _Pages(find_sources(arguments.paths), arguments.pages, arguments.jobs)
    if format == JSONL:
        _write_records(pages, options, output)
    else:
        _write_document(pages, options, format, output)
    return pages.tally.status


def _page_ranges(text: str) -> list[range]:
    """An argparse type. A range such as "3-" runs to the end."""
    ranges = []
    for piece in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:([-–])\s*([0-9]{1,9})?\s*)?", piece)
        if found is not None:
            first = int(found[1])
            ranges.append(range(first, 1 + (int(found[3] or sys.maxsize) if found[2] else first)))
        if found is None or not ranges[-1] or ranges[-1].start < 1:
            raise ArgumentTypeError(f"expected pages from 1 up, such as 1,3-5, not {piece!r}")
    return ranges


def _check_output(output: Path | None, format: str, inputs: Sequence[str]) -> None:
    """Before the pages are read, which can take minutes."""
    if output is None:
        if format == "docx" and sys.stdout.isatty():
            raise PenmathError("a Word document cannot be shown here; give --output FILE")
    elif not output.parent.is_dir():
        raise PenmathError(f"{output} cannot be written: there is no folder {output.parent}")
    elif output.exists() and _holds_ink(output, inputs):
        raise PenmathError(f"{output} holds ink, and is not written over; give another --output")


def _holds_ink(path: Path, inputs: Sequence[str]) -> bool:
    is_input = any(os.path.exists(each) and path.samefile(each) for each in inputs)  # noqa: PTH110 (never raises)
    return is_input or holds_ink(read_regular_file(path, sys.maxsize))


class _Place(NamedTuple):
    file: str
    page: int | None
    """None where the whole file failed."""


class _Pages:
    """The chosen pages of the inputs. Each file is opened only when its turn comes."""

    def __init__(self, sources: Sequence[Source], ranges: Sequence[range] | None, jobs: int) -> None:
        self.sources, self.tally = sources, Tally()
        self._ranges, self._jobs = ranges or [range(1, sys.maxsize)], jobs
        self._expected = len(sources)
        """Pages in all, counting one for each file that is still to be opened."""

    def outcomes(
        self, work: Callable[[Sheet, str, int], Result]
    ) -> Iterator[tuple[_Place, Result | PenmathError]]:
        """What `work` makes of each page. Failures are reported here, and passed on."""
        for place, outcome in progress(
            in_order(self._tasks(), work, self._jobs), lambda: self._expected, "page"
        ):
            if isinstance(outcome, PenmathError):
                self.tally.fail(place.file, outcome)
            else:
                self.tally.done += 1
            yield place, outcome

    def _tasks(self) -> Iterator[Task[_Place]]:
        for source in self.sources:
            try:
                sheets = parse_sheets(source.read(), source.name)
                with located(source.name):
                    check_page_number(max(each.start for each in self._ranges), len(sheets))
            except PenmathError as error:
                yield _Place(source.name, None), error
                continue
            numbers = [n for n in range(1, len(sheets) + 1) if any(n in each for each in self._ranges)]
            self._expected += len(numbers) - 1
            for number in numbers:
                yield _Place(source.name, number), (sheets[number - 1], source.name, number)


def _write_records(pages: _Pages, options: "_Options", output: Path | None) -> None:
    lines: list[str] = []
    emit = lines.append if output else print_line
    for place, outcome in pages.outcomes(partial(_record, options)):
        if isinstance(outcome, PenmathError):
            outcome = {
                "file": place.file,
                **({"page": place.page} if place.page else {}),
                "error": str(outcome),
            }
        emit(json_line(outcome))
    if output and pages.tally.done:
        write_atomically(output, "".join(f"{line}\n" for line in lines).encode(errors="backslashreplace"))


def _write_document(pages: _Pages, options: "_Options", format: str, output: Path | None) -> None:
    contents, told, titled = [], set(), None
    for place, content in pages.outcomes(partial(_content, options)):
        if isinstance(content, PenmathError):
            continue
        for note in (f"{place.file}: {note}" for note in content.notes):
            if note not in told:
                told.add(note)
                complain(note)
        if len(pages.sources) > 1 and content.parts and place.file != titled:
            content = replace(content, parts=(heading(PurePath(place.file).name), *content.parts))
            titled = place.file
        contents.append(content)
    if contents:
        for note in save_document(contents, format, output) if output else _print_document(contents, format):
            complain(note)


def _print_document(contents: list[PageContent], format: str) -> list[str]:
    document = write_document(contents, format)
    if format == "docx":
        sys.stdout.buffer.write(document.data)
    else:
        print_line(document.data.decode().removesuffix("\n"))
    return document.notes


@dataclass(frozen=True)
class _Options:
    """How pages are read. It is sent to each worker process, which makes its own reader."""

    setup: Setup
    words: tuple[str, ...]


@lru_cache(maxsize=4)
def _reader(options: _Options, grammar: Grammar) -> PageReader:
    return PageReader(grammar, options.setup.grader(), options.words, adapt=True)


_warm_up_once = lru_cache(maxsize=4)(warm_up)


def _record(options: _Options, sheet: Sheet, file: str, number: int) -> Record:
    reader = _reader(options, options.setup.grammar_for(sheet.page, file))
    _warm_up_once(reader)
    return page_record(reader, sheet, file, number)


def _content(options: _Options, sheet: Sheet, file: str, number: int) -> PageContent:
    grammar = options.setup.grammar_for(sheet.page, file)
    with located(f"{file}, page {number}"):
        return page_content(
            sheet, _reader(options, grammar).read_page(sheet.page), grammar.aligned_at, number
        )
