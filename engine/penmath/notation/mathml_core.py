"""Makes MathML's tables look right in browsers.

These implement MathML Core, which has CSS in place of `columnalign`, `columnspacing` and `columnlines`.
The attributes stay, for Word and for other readers of full MathML.
"""

import re
from dataclasses import dataclass

_TAG = re.compile(r"<(/?)(mtable|mtr|mtd)\b([^<>]*?)(/?)>")
_ATTRIBUTE = re.compile(r'\b(column(?:align|spacing|lines))="([^"]*)"')


@dataclass
class _Table:
    settings: dict[str, list[str]]
    column: int = 0

    def setting(self, name: str, column: int) -> str:
        """The last of an attribute's values stands for all further columns."""
        values = self.settings.get(name)
        return values[min(column, len(values) - 1)] if values and column >= 0 else ""

    def next_style(self) -> str:
        """The CSS of the row's next cell."""
        column, styles = self.column, []
        self.column += 1
        if (side := self.setting("columnalign", column)) in ("left", "right"):
            # A cell's content is a block, which only the prefixed values move.
            styles += [f"text-align:{prefix}{side}" for prefix in ("", "-moz-", "-webkit-")]
        for side, gap in (("left", column - 1), ("right", column)):
            if self.setting("columnspacing", gap) == "0":
                styles.append(f"padding-{side}:0")
        if self.setting("columnlines", column - 1) in ("solid", "dashed"):
            styles.append(f"border-left:0.05em {self.setting('columnlines', column - 1)}")
        return ";".join(styles)


def with_cell_styles(mathml: str) -> str:
    """The MathML with a style on each cell that its table aligns or rules."""
    tables: list[_Table] = []

    def styled(tag: re.Match[str]) -> str:
        closes, name, attributes, empty = tag.groups()
        if name == "mtable" and not empty:
            if closes:
                del tables[-1:]
            else:
                tables.append(_Table({key: value.split() for key, value in _ATTRIBUTE.findall(attributes)}))
        elif tables and not closes and name == "mtr":
            tables[-1].column = 0
        elif tables and not closes and (style := tables[-1].next_style()) and "style=" not in attributes:
            return f'<mtd{attributes} style="{style}"{empty}>'
        return tag[0]

    return _TAG.sub(styled, mathml) if _ATTRIBUTE.search(mathml) else mathml
