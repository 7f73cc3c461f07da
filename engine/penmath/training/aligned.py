"""Training examples from ink that came without a full annotation of its strokes.

There are two sources: formulas in people's notes, whose labels resources/note_labels.md describes, and
CROHME's training files whose annotation is faulty or leaves strokes out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import groupby
from pathlib import Path, PurePosixPath

from penmath.alignment import align
from penmath.errors import PenmathError, located
from penmath.evaluation.comparison import plain_label
from penmath.evaluation.corpus import TRAINING_SETS, Example, fingerprint, read_crohme
from penmath.evaluation.truth import settle
from penmath.formats.xournal import read_xournal
from penmath.grading.learned import LearnedGrader
from penmath.notation.latex_reader import read_layout, read_layouts
from penmath.notation.layout import Layout, Symbol
from penmath.notation.rows import Row, flatten, nest, rows_of
from penmath.notation.symbols import FUNCTIONS, LIGATURES, text

_CONFIDENT = 0.9
_LEAST_GRADE = 0.6
"""Below this the label may not be the ink's."""
_SLIP = -3.0
"""The log probability that a stroke which the annotation left out is a slip of the pen or crossed out."""
_NAMES = {letters: label for label, letters in (FUNCTIONS | LIGATURES).items()}


def aligned_examples(data: Path) -> list[Example]:
    """Complete examples that CROHME's complete ones do not include. `data` is the folder of corpora."""
    return [*note_examples(data), *mended_examples(data)]


def note_examples(data: Path) -> Iterator[Example]:
    """The labelled formulas of the notes. Their alignments were checked and stored, so no network is run."""
    pages = cache(read_xournal)
    table = files("penmath.resources").joinpath("note_labels.tsv").read_text(encoding="utf-8")
    for line in table.splitlines()[1:]:
        file, page, latex, held = line.split("\t")
        groups = [[int(stroke) for stroke in group.split("+")] for group in held.split()]
        ink, path = pages(data / "notes" / "files" / file), PurePosixPath(file)
        name = f"{path.parent}-{path.stem}-p{page}-{min(map(min, groups))}"
        with located(name):
            layout = read_layouts(latex)[0]
            strokes = [stroke.points for each in ink[int(page) - 1 : int(page)] for stroke in each.strokes]
            if len(groups) != len(layout) or max(map(max, groups)) >= len(strokes):
                raise PenmathError("the label does not fit the notes")
            layout = tuple(replace(s, strokes=frozenset(own)) for s, own in zip(layout, groups, strict=True))
            yield _cut_out(Example(name, str(path.parent), tuple(strokes), with_ligatures(layout), latex))


def mended_examples(data: Path) -> Iterator[Example]:
    """CROHME's incomplete training inks, where alignment completes them. None is also in test-2011."""
    seen = set(map(fingerprint, read_crohme(data, "test-2011")))
    examples = [example for name in TRAINING_SETS for example in read_crohme(data, name)]
    seen.update(fingerprint(example) for example in examples if example.complete)
    grader = LearnedGrader()
    for example in examples:
        if example.strokes and fingerprint(example) not in seen and (mended := mend(example, grader)):
            seen.add(fingerprint(example))
            yield mended


def mend(example: Example, grader: LearnedGrader) -> Example | None:
    """The example with its LaTeX aligned, if that is confident and keeps every annotated symbol.

    The strokes that the annotation left out become parts of symbols or are dropped, whichever is likelier.
    """
    options: list[tuple[float, Example]] = []
    for ink in (example, _cut_out(example)) if example.layout else (example,):
        try:
            found = align(ink.strokes, read_layout(ink.latex), grader)
        except PenmathError:
            return None
        mended = replace(ink, layout=with_ligatures(found.layout), literal=())
        is_sure = found.confidence > _CONFIDENT and found.grade > _LEAST_GRADE and not found.strays
        if is_sure and mended.complete and all(_is_kept(symbol, mended.layout) for symbol in ink.layout):
            # The grade is a mean over each stroke's label and each stroke's link.
            total = 2 * len(ink.strokes) * math.log(found.grade)
            options.append((total + _SLIP * (len(example.strokes) - len(ink.strokes)), mended))
    if not options:
        return None
    _, best = max(options, key=lambda option: option[0])
    return replace(best, layout=settle(best.layout, best.strokes))


def _is_kept(symbol: Symbol, layout: Layout) -> bool:
    return any(
        symbol.strokes <= s.strokes and plain_label(symbol.label) == plain_label(s.label) for s in layout
    )


def with_ligatures(layout: Layout) -> Layout:
    """The layout with one symbol for each name, such as ln, whose letters all have the same strokes."""
    main = nest(layout)
    for row in list(rows_of(main)):
        row[:] = _joined(row)
    return flatten(main)


def _joined(row: Row) -> Row:
    joined: Row = []
    for _, sharing in groupby(row, lambda atom: atom.strokes):
        run = list(sharing)
        name = _NAMES.get("".join(text(atom.label) for atom in run))
        if name and len(run) > 1 and not any(atom.parts for atom in run[:-1]):
            run = [replace(run[-1], label=name)]
        joined += run
    return joined


def _cut_out(example: Example) -> Example:
    """The example with only the strokes that its layout holds."""
    kept = sorted(frozenset[int]().union(*(symbol.strokes for symbol in example.layout)))
    places = {stroke: place for place, stroke in enumerate(kept)}
    layout = tuple(
        replace(s, strokes=frozenset(places[stroke] for stroke in s.strokes)) for s in example.layout
    )
    return replace(example, strokes=tuple(example.strokes[stroke] for stroke in kept), layout=layout)
