"""Several lines as one reading, lined up at their relation signs."""

from collections.abc import Collection, Sequence

from penmath.notation.labels import plain_label
from penmath.notation.reading import Reading, is_plain_row, joined
from penmath.notation.templates import plain_form

LINES = "lines"


def stacked(lines: Sequence[Reading], aligned_at: Collection[str]) -> Reading:
    if len(lines) == 1:
        return lines[0]
    names = [f"%{n + 1}" for n in range(len(lines))]
    sides = [_sides(line, name, aligned_at) for line, name in zip(lines, names, strict=True)]
    if sum(side is not None for side in sides) > 1:
        environment, columns = "aligned", ' columnalign="right left" columnspacing="0"'
        cells = [list(side or ("", name)) for side, name in zip(sides, names, strict=True)]
    else:
        environment, columns = "gathered", ""
        cells = [[name] for name in names]
    # The spaces keep a line that starts with "[" from being taken for an optional argument.
    latex = r" \\ ".join(" &".join(row).strip() for row in cells)
    mathml = "".join(map(_table_row, cells))
    form = plain_form(
        LINES,
        latex=rf"\begin{{{environment}}} {latex} \end{{{environment}}}",
        mathml=f'<mtable displaystyle="true"{columns}>{mathml}</mtable>',
        tree=f"LINES({', '.join(names)})",
    )
    return joined(form, lines)


def _table_row(cells: Sequence[str]) -> str:
    """The empty identifier gives a sign that ends its line the same space before it as any other."""
    between = "</mrow></mtd><mtd><mrow><mi/>"
    return f"<mtr><mtd><mrow>{between.join(cells)}</mrow></mtd></mtr>"


def _sides(line: Reading, name: str, aligned_at: Collection[str]) -> tuple[str, str] | None:
    """Templates for what comes before the line's first relation sign, and for the rest."""
    before, waiting = "", [(line, name)]
    while waiting:
        part, path = waiting.pop()
        if not part.children and plain_label(part.symbols[0].label) in aligned_at:
            return before, path + "".join(later for _, later in reversed(waiting))
        if is_plain_row(part) and any(plain_label(s.label) in aligned_at for s in part.symbols):
            waiting += reversed([(child, f"{path}.{n + 1}") for n, child in enumerate(part.children)])
        else:
            before += path
    return None
