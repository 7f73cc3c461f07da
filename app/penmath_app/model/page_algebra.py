"""All that algebra keeps on the page by itself. The window imports this once the recogniser has loaded."""

from penmath_app.model.line_answers import LineAnswers
from penmath_app.model.line_checks import LineChecks
from penmath_app.model.page_plots import PagePlots
from penmath_app.model.workspace import Workspace


def start(workspace: Workspace) -> None:
    for keeper in (LineAnswers, LineChecks, PagePlots):
        keeper(workspace)  # The workspace is its parent, and so keeps it.
