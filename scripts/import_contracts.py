"""Contract types for import-linter, which pyproject.toml uses for the application."""

import ast
from copy import deepcopy
from functools import cache
from pathlib import Path

import grimp
from importlinter import Contract, ContractCheck, fields, output
from importlinter.contracts.acyclic_siblings import AcyclicSiblingsContract
from importlinter.contracts.forbidden import ForbiddenContract
from importlinter.contracts.layers import LayersContract


class WithTypeChecking:
    """Makes a built-in contract type count the imports under `if TYPE_CHECKING` too.

    import-linter itself can count those only for all contracts or for none.
    """

    def check(self, graph, verbose):
        return super().check(deepcopy(whole_graph(*self.session_options["root_packages"])), verbose)


class StrictAcyclic(WithTypeChecking, AcyclicSiblingsContract):
    pass


class StrictForbidden(WithTypeChecking, ForbiddenContract):
    pass


class StrictLayers(WithTypeChecking, LayersContract):
    pass


@cache
def whole_graph(*packages):
    return grimp.build_graph(*packages, include_external_packages=True, cache_dir=None)


class ForbiddenNames(Contract):
    """No import statement in the folders `sources` names one of `names`, as a module or as a member.

    import-linter sees a library only as a whole, and so cannot tell Qt's widgets from its signals.
    """

    sources = fields.ListField(subfield=fields.StringField())
    names = fields.ListField(subfield=fields.StringField())

    def check(self, graph, verbose):
        files = [path for folder in self.sources for path in sorted(Path(folder).rglob("*.py"))]
        faults = [
            f"{path}:{line} imports {name}"
            for path in files
            for line, name in imported_names(path)
            if name in self.names
        ]
        faults += [f"there is no folder {folder}" for folder in self.sources if not Path(folder).is_dir()]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)


def imported_names(path):
    """Each part of each dotted name in a file's import statements, with its line."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for dotted in (getattr(node, "module", None) or "", *(alias.name for alias in node.names)):
                yield from ((node.lineno, part) for part in dotted.split("."))
