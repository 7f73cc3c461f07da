"""Compiles the best five readings of real ink with Typst and with pdflatex.

python benchmarks/notations.py FOLDER [SET...]

The sets are paths within PENMATH_DATA. The two documents and their PDFs stay in FOLDER, to be compared.
"""

import os
import sys
from argparse import ArgumentParser
from itertools import islice
from pathlib import Path

from transcribing import CHECKS

from penmath import Recognizer
from penmath.formats.registry import parse_ink
from penmath.formats.sources import find_sources
from penmath.transcription.documents.content import PageContent
from penmath.transcription.documents.export import DOCUMENT_FORMATS, save_document
from penmath.transcription.tex_boxes import Formula

ALTERNATIVES = 5


def main():
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*", default=["notes/formulas.zip", "crohme/dev-2013.zip"])
    arguments = parser.parse_args()
    (folder := arguments.folder.resolve()).mkdir(parents=True, exist_ok=True)
    sources = find_sources(Path(os.environ["PENMATH_DATA"], name) for name in arguments.sets)
    formulas = []
    for source in sources:
        recognizer = Recognizer()
        for stroke in parse_ink(source.read(), source.name).strokes:
            recognizer.add_stroke(stroke.points)
        formulas += [Formula(r.latex, r.mathml) for r in islice(recognizer.alternatives(), ALTERNATIVES)]
    print(f"{len(formulas):,} readings of {len(sources):,} inks")
    failed = False
    for format in ("latex", "typst"):
        path = folder / f"readings{DOCUMENT_FORMATS[format].suffix}"
        save_document([PageContent(1, tuple(formulas))], format, path)
        faults = CHECKS[format](path, None)
        print(f"{format}: {len(faults)} faults", *faults, sep="\n")
        failed |= bool(faults)
    return failed


if __name__ == "__main__":
    sys.exit(main())
