"""The dock panels. `base` states what a panel is; this table says which there are."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PanelEntry:
    """What the window knows of a panel before it imports the panel's module."""

    module: str
    """The module in this package whose `create(workspace)` makes the panel."""
    title: str
    suffixes: tuple[str, ...] = ()
    """Files with these endings, when opened or dropped on the window, go to the panel's `open_file`."""
    resident: bool = False
    """Whether the module has an `attach(workspace)` to call after start-up, for work done while hidden."""


PANELS = (
    PanelEntry("ctc", "CTC matrix", (".npy", ".npz", ".csv", ".tsv", ".json")),
    PanelEntry("pattern", "Pattern"),
    PanelEntry("tree", "Tree"),
    PanelEntry("lattice", "Lattice", (".fst", ".att", ".lat")),
    PanelEntry("shapes", "Shapes"),
    PanelEntry("compute", "Compute", resident=True),
)
