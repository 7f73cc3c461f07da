"""At the start, showing the last page again, and recovering those of windows that crashed."""

import uuid
from dataclasses import replace
from pathlib import Path

from penmath.errors import PenmathError
from penmath.facade.grammars import resolved
from penmath.facade.pages import Sheets
from penmath_app.model import history
from penmath_app.model.autosave import Autosave, PageFile
from penmath_app.model.document import Origin, are_blank
from penmath_app.model.keeper import Keeper
from penmath_app.model.storage import modified_at, open_sheets, read_noted, with_grammars, write_own_file
from penmath_app.model.workspace import Workspace


def restore(workspace: Workspace, autosave: Autosave, keeper: Keeper) -> None:
    obstacle = _obstacle_to_writing(autosave.folder)
    if obstacle:
        autosave.fail(obstacle)
    is_shown, recovered = False, 0
    for file in map(PageFile, autosave.other_files()):
        # Where nothing can be written no lock can be taken, so a file is read and then left alone.
        if not (file.claim() or obstacle):
            continue
        try:
            sheets, notes = read_noted(file.path)
        except PenmathError as error:
            workspace.messages.complain(
                f"A page is kept as {_set_aside(file.path)}, but cannot be shown. {error}"
            )
        else:
            if not is_shown:
                _show(workspace, autosave, file, sheets, notes)
                is_shown = True
                continue
            if not are_blank(sheets) and not history.holds(sheets):
                keeper.recover(sheets)
                recovered += 1
        file.give_up()
    if recovered:
        pages = "Another window's page is" if recovered == 1 else f"{recovered} pages of other windows are"
        workspace.messages.warn(f"{pages} in File ▸ History.")


def _show(
    workspace: Workspace, autosave: Autosave, file: PageFile, sheets: Sheets, notes: dict[str, str]
) -> None:
    """Show a page, and compare it with its document, which may have changed while no window was open."""
    document, path = workspace.document, Path(notes["file"]) if notes.get("file") else None
    origin, newer = Origin(path, stamp=notes.get("stamp")), None
    if path:
        sheets = with_grammars(sheets, resolved, path)
        try:
            found, present = open_sheets(path)
        except PenmathError as error:
            workspace.messages.warn(f"This is the page as you left it. Its file cannot be read. {error}")
        else:
            if present.path and history.fingerprint(found) == history.fingerprint(sheets):
                origin = replace(present, saved=sheets)
            elif origin.stamp in (present.stamp, str(modified_at(path))):  # The first release noted times.
                origin.stamp = present.stamp
            elif notes.get("modified") == "False":
                newer = found, present
            else:
                workspace.messages.warn(
                    f"{path.name} has been changed elsewhere. This is your page as you left it."
                )
    elif notes.get("imported"):
        origin.imported = Path(notes["imported"])
        origin.saved = sheets if notes.get("modified") == "False" else None
    numbers = [str(number) for number in range(1, len(sheets) + 1)]
    place = numbers.index(notes["sheet"]) if notes.get("sheet") in numbers else 0
    document.replace_sheets(sheets, "Restore", origin, place)
    autosave.go_on_from(file)
    if path and newer:
        workspace.messages.warn(
            f"{path.name} has been changed elsewhere. The page as you left it is in File ▸ History."
        )
        document.replace_sheets(newer[0], "Open", newer[1])
    document.forget_history()


def _obstacle_to_writing(folder: Path) -> str:
    """Why a folder cannot be written, or nothing. It is tried, since permissions do not show a full disk."""
    probe = PageFile(folder / f".{uuid.uuid4().hex}.tmp")
    try:
        write_own_file(probe.path, b"penmath")
    except PenmathError as error:
        return str(error)
    probe.delete()
    return ""


def _set_aside(path: Path) -> Path:
    """Rename a file so that it is not tried at every start, and give the name that it then has."""
    try:
        return path.replace(path.with_suffix(".unreadable"))
    except OSError:
        return path
