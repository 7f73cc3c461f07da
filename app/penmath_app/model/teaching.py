"""Ink on the page as samples of this writer's hand."""

from collections.abc import Sequence

from penmath.grading.groups import MAX_GROUP
from penmath.grading.samples import Sample, make_sample
from penmath.notation import symbols
from penmath.notation.layout import Symbol
from penmath_app.model.selection import line_at
from penmath_app.model.workspace import Workspace


def sample_from_page(
    workspace: Workspace, strokes: frozenset[int], label: str, role: str | None = None
) -> Sample:
    """Some strokes of the page, with the rest of their line as context."""
    reading, page = workspace.reading, workspace.page.strokes
    line = line_at(reading, strokes).strokes if reading and reading.strokes & strokes else strokes
    own, context = (
        [page[id].points for id in sorted(ids) if id in page] for ids in (strokes, line - strokes)
    )
    return make_sample(label, own, role, context)


def remember_corrections(workspace: Workspace, corrected: Sequence[Symbol]) -> None:
    roles = {sample.label: sample.role for sample in workspace.samples}
    samples = [
        sample_from_page(workspace, symbol.strokes, symbol.label, roles.get(symbol.label))
        for symbol in corrected
        if len(symbol.strokes) <= MAX_GROUP and (symbol.label in symbols.TEXT or symbol.label in roles)
    ]
    if samples:
        workspace.change_samples(lambda store: store.add(*samples))
