"""Draws school and college formulas from the weighted templates in `formula_templates.txt`."""

import re
from importlib.resources import files
from itertools import accumulate
from random import Random

_REFERENCE = re.compile(r"(#@|#|@)([A-Za-z]+)")
_WEIGHTED = re.compile(r"(?:(\d+)×)?(.*)", re.DOTALL)


class Templates:
    """A probabilistic grammar whose sentences are LaTeX."""

    def __init__(self) -> None:
        text = files("penmath.resources").joinpath("formula_templates.txt").read_text(encoding="utf-8")
        self._rules: dict[str, tuple[list[str], list[int]]] = {}
        for name, body in re.findall(r"^(\w+) = (.*(?:\n +.*)*)", text, re.MULTILINE):
            choices = [_WEIGHTED.findall(choice.strip())[0] for choice in body.split("¦")]
            weights = accumulate(int(weight or 1) for weight, _ in choices)
            self._rules[name] = ([template.strip() for _, template in choices], list(weights))

    def draw(self, random: Random, rule: str = "formula") -> str:
        bound: dict[str, str] = {}

        def expand(name: str) -> str:
            templates, weights = self._rules[name]
            return _REFERENCE.sub(replace, random.choices(templates, cum_weights=weights)[0])

        def replace(reference: re.Match[str]) -> str:
            kind, name = reference.groups()
            if kind == "#":
                return expand(name)
            if name not in bound:
                bound[name] = expand(name)
            return bound[name] if kind == "@" else expand(bound[name])

        return expand(rule)
