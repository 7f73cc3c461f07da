"""The dock panels. `base` states what a panel is; this table says which there are."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PanelEntry:
    """What the window knows of a panel before it imports the panel's module."""

    module: str
    """The module in this package whose `create(workspace)` makes the panel."""
    title: str
    purpose: str
    """A few words beside the title, for someone who meets the panel for the first time."""
    suffixes: tuple[str, ...] = ()
    """Files with these endings, when opened or dropped on the window, go to the panel's `open_file`."""
    takes_folders: bool = False


MATRIX_SUFFIXES = (".npy", ".npz", ".csv", ".tsv", ".json")

PANELS = (
    PanelEntry("ctc", "CTC matrix", "How likely a network finds each label, frame by frame", MATRIX_SUFFIXES),
    PanelEntry("pattern", "Pattern", "The most likely reading that fits a regular expression"),
    PanelEntry("tree", "Tree", "How the formula was parsed"),
    PanelEntry(
        "lattice",
        "Lattice",
        "A line's rival readings, and the best that a pattern or grammar accepts",
        (".fst", ".att", ".lat", ".slf"),
    ),
    PanelEntry("shapes", "Shapes", "Learns a rule from a few drawn figures, and checks others by it"),
    PanelEntry("compute", "Compute", "Algebra on what you wrote"),
    PanelEntry("matrix_list", "Files", "A folder's matrices", takes_folders=True),
)


def panel_for(path: Path) -> PanelEntry | None:
    """The panel that opens a file or folder; None for a file that may hold ink."""
    is_folder = os.path.isdir(path)  # noqa: PTH112 (never raises)
    fitting = (
        each for each in PANELS if (each.takes_folders if is_folder else path.suffix.lower() in each.suffixes)
    )
    return next(fitting, None)
