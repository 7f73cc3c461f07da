"""Transcribes every file of the notes in every format, and hands each document to its own program.

python benchmarks/transcribing.py FOLDER [--only TEXT] [--formats latex typst docx markdown]

It needs PENMATH_DATA, pdflatex, LibreOffice with Writer and Math, and Pandoc. The documents and their PDFs
stay in FOLDER. So do the pages as they were read: delete FOLDER/*.blocks to read them again.
"""

import os
import pickle
import re
import subprocess
import sys
import zipfile
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path

import typst

from penmath.formats.registry import read_sheets
from penmath.formats.sources import find_sources
from penmath.grammar import load_grammar
from penmath.transcription.documents.content import Figures, Paragraph, page_content
from penmath.transcription.documents.export import DOCUMENT_FORMATS, save_document
from penmath.transcription.reader import PageReader
from penmath.transcription.tex_boxes import Formula
from penmath.transcription.transcript import region_records


def read_once(source, cache, reader):
    """Each sheet of a file with its blocks."""
    sheets = read_sheets(source.name)
    if not cache.exists():
        cache.write_bytes(pickle.dumps([reader.read_page(sheet.page) for sheet in sheets]))
    return list(zip(sheets, pickle.loads(cache.read_bytes()), strict=True))


def tally(pages):
    count = Counter()
    for part in (part for page in pages for part in page.parts):
        pieces = [piece for line in part.lines for piece in line] if isinstance(part, Paragraph) else [part]
        count["formulas"] += sum(isinstance(piece, Formula) for piece in pieces)
        count["pictures"] += len(part.pictures) if isinstance(part, Figures) else 0
    return count


def run(*command, folder):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)


def check_latex(path, _count):
    done = run("pdflatex", "-interaction=nonstopmode", "-no-shell-escape", path.name, folder=path.parent)
    return re.findall(r"^!.*", done.stdout, re.MULTILINE) or ["pdflatex failed"] * bool(done.returncode)


def check_typst(path, _count):
    try:
        pdf = path.with_suffix(".typst.pdf")
        _, warnings = typst.compile_with_warnings(str(path), str(pdf), ignore_system_fonts=True)
    except typst.TypstError as error:
        return [str(error)]
    return [warning.message for warning in warnings]


def check_markdown(path, count):
    tree = run("pandoc", "--to", "json", path.name, folder=path.parent).stdout
    found = {"formulas": tree.count('"t":"Math"'), "pictures": tree.count('"t":"Image"')}
    return [
        f"Pandoc finds {n} {things} of {count[things]}" for things, n in found.items() if n != count[things]
    ]


def check_docx(path, count):
    """LibreOffice saves each equation as an object of its own. A fault is shown in LibreOffice's language."""
    profile = f"-env:UserInstallation={(path.parent / 'office').as_uri()}"
    (converted := path.with_suffix(".odt")).unlink(missing_ok=True)
    run("soffice", profile, "--headless", "--convert-to", "odt", path.name, folder=path.parent)
    if not converted.exists():
        return ["LibreOffice does not open it"]
    with zipfile.ZipFile(converted) as archive:
        objects = [
            archive.read(n).decode() for n in archive.namelist() if re.fullmatch(r"Object \d+/content.xml", n)
        ]
    faults = [f"{len(objects)} equations of {count['formulas']}"] * (len(objects) != count["formulas"])
    return faults + [
        re.sub("(?s).*<annotation[^>]*>|</annotation.*", "", each) for each in objects if is_broken(each)
    ]


def is_broken(equation):
    """Where LibreOffice shows a red ¿ it saves an empty row, and the writer leaves no row empty."""
    return "<mrow/>" in equation or "<merror" in equation


CHECKS = {"latex": check_latex, "typst": check_typst, "markdown": check_markdown, "docx": check_docx}


def main():
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a part of the names of the files to try")
    parser.add_argument("--formats", nargs="*", choices=CHECKS, default=list(CHECKS))
    arguments = parser.parse_args()
    (folder := arguments.folder.resolve()).mkdir(parents=True, exist_ok=True)
    sys.setrecursionlimit(20_000)  # A long row is a deep tree, and pickle follows it.
    reader, aligned_at, total = PageReader(), load_grammar("math").aligned_at, Counter()
    for source in find_sources([Path(os.environ["PENMATH_DATA"], "notes", "files")]):
        if arguments.only not in source.name:
            continue
        name = "-".join(Path(source.name).with_suffix("").parts[-2:])
        read = read_once(source, folder / f"{name}.blocks", reader)
        for sheet, blocks in read:
            held = sorted(stroke for region in region_records(sheet, blocks) for stroke in region["strokes"])
            assert held == list(range(len(sheet.strokes))), "every stroke is in exactly one region"
        pages = [page_content(sheet, blocks, aligned_at, n) for n, (sheet, blocks) in enumerate(read, 1)]
        count = tally(pages)
        total.update(count, files=1, pages=len(pages), strokes=sum(len(sheet.strokes) for sheet, _ in read))
        for note in (note for page in pages for note in page.notes if "TeX box" in note):
            print(f"{name}: {note}")
        for format in arguments.formats:
            path = folder / f"{name}{DOCUMENT_FORMATS[format].suffix}"
            notes, faults = save_document(pages, format, path), CHECKS[format](path, count)
            total[f"{format} files without a fault"] += not faults
            total["faults"] += len(faults)
            for line in (*notes, *faults):
                print(f"{path.name}: {line}", flush=True)
    print(*(f"{number:7,} {what}" for what, number in total.items()), sep="\n")
    return bool(total["faults"])


if __name__ == "__main__":
    sys.exit(main())
