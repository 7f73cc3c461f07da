"""The one place that knows ziamath: it lays MathML out, and its node tree is walked for outlines."""

import threading
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainterPath, QTransform
from ziafont.svgpath import Cubic, Lineto, Moveto, Quad
from ziamath import drawable, operators
from ziamath.mathtable import AssembledGlyph
from ziamath.nodes.mnode import Mnode
from ziamath.nodes.mrow import Mrow
from ziamath.nodes.mtable import Mtable
from ziamath.tex import tex2mml
from ziamath.zmath import Math

from penmath.errors import PenmathError
from penmath.facade.readings import ams_signs, symbols
from penmath_app.typesetting.formula import EM, TypesetGlyph
from penmath_app.typesetting.mathml_repair import repair

_FENCES = frozenset("()[]{}|‖⟨⟩⌊⌋⌈⌉")
_SIZE = 24.0
"""ziamath's least script size is relative to its default type size, so formulas are laid out at that."""
_WIDE_ACCENTS = {"¯": "―", "_": "―", "^": "\u0302", "~": "\u0303"}
"""For each accent, the character that ziamath can stretch over several symbols."""
_SPACE_ROUND = dict.fromkeys((symbols.OPERATORS | ams_signs.OPERATORS).values(), "mediummathspace")
_SPACE_ROUND |= dict.fromkeys(
    (*(symbols.RELATIONS | ams_signs.RELATIONS).values(), *"⩽⩾≦≧⟶⟹⟺", ":="), "thickmathspace"
)

_font_in_use = threading.Lock()  # ziafont reads glyphs through one file position.
_outlines: dict[int, QPainterPath] = {}


class _Row(Mrow, tag="mrow"):
    """Takes the place of ziamath's row, which is laid out twice at each level of nesting.

    The first pass finds the height that fences stretch to. Only a row with a fence needs it, and a row
    that is itself being measured does not, so time no longer doubles with each level.
    """

    def _get_height_nostretch(self, line: list[ElementTree.Element], **kwargs: Any) -> tuple[float, float]:
        if kwargs.get("nostretch") or not any(map(_is_fence, line)):
            return 0.0, 0.0
        return super()._get_height_nostretch(line, **kwargs)


class _Table(Mtable, tag="mtable"):
    """Takes the place of ziamath's table, which draws no lines between columns."""

    def _setup(self, **kwargs: Any) -> None:
        lines = self.element.get("columnlines", "").split()
        if lines:
            self.element.set("columnspacing", " ".join("0.3em" if n == "none" else "0.7em" for n in lines))
        super()._setup(**kwargs)
        columns = [column for row in self.element for column in range(len(row))]
        cells = list(zip(columns, self.nodexy, self.nodes, strict=True))
        thickness = self.units_to_points(self.font.math.consts.fractionRuleThickness)
        for before in (column for column, line in enumerate(lines) if line != "none"):
            end = max(x + cell.bbox.xmax for column, (x, _), cell in cells if column <= before)
            self.nodes.append(drawable.VLine(self.bbox.ymax - self.bbox.ymin, thickness))
            self.nodexy.append((end + self.size_px("0.33em"), -self.bbox.ymax))


def _complete_operators(root: ElementTree.Element) -> None:
    """Set the spacing of operators, and the width of accents, that ziamath's operator table lacks."""
    for parent in root.iter():
        for sign in parent.findall("mo"):
            text = sign.text or ""
            if parent.tag in ("mover", "munder") and sign is parent[1]:
                sign.text = text if sign.get("stretchy") == "false" else _WIDE_ACCENTS.get(text, text)
            elif text in _SPACE_ROUND and not operators.get_params(text, "infix"):
                sign.attrib = dict.fromkeys(("lspace", "rspace"), _SPACE_ROUND[text]) | sign.attrib


def _is_fence(element: ElementTree.Element) -> bool:
    if element.tag in ("msub", "msup", "msubsup") and len(element):
        return _is_fence(element[0])
    return element.tag == "mo" and (element.text or "").strip() in _FENCES


def mathml_of(latex: str) -> str:
    return tex2mml(latex)


def glyphs_of(mathml: str, strokes: Mapping[str, frozenset[int]]) -> tuple[TypesetGlyph, ...]:
    try:
        root = ElementTree.fromstring(mathml)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        repair(root)
        _complete_operators(root)
        root.set("display", "block")
        for row in root.iter("mtr"):
            if len(row) == 1 and "id" in row.attrib:  # ziamath makes nodes of cells, but none of rows.
                row[0].set("id", row.attrib.pop("id"))
        own = _own_strokes(root, strokes)
        _flatten_rows(root)
        with _font_in_use:
            return tuple(_walk(Math(root, size=_SIZE).node, 0.0, 0.0, frozenset(), own))
    except ElementTree.ParseError as error:
        raise PenmathError(f"the formula is not well-formed MathML: {error}") from error
    except RecursionError as error:
        raise PenmathError("the formula is nested too deeply to typeset") from error
    except (ArithmeticError, AssertionError, AttributeError, LookupError, ValueError) as error:
        # ziamath checks nothing, and a grammar's templates may give an attribute any value.
        raise PenmathError("the formula's MathML cannot be typeset; see the grammar's templates") from error


def _own_strokes(
    root: ElementTree.Element, strokes: Mapping[str, frozenset[int]]
) -> dict[str, frozenset[int]]:
    """For each id, the strokes that no element inside claims, such as a fraction's bar."""
    own: dict[str, frozenset[int]] = {}
    claimed: dict[ElementTree.Element, frozenset[int]] = {}
    for element in reversed(list(root.iter())):
        inner = frozenset[int]().union(*(claimed.pop(child) for child in element))
        id = element.get("id", "")
        claimed[element] = strokes.get(id, inner)
        if id in strokes:
            own[id] = strokes[id] - inner
    return own


def _flatten_rows(root: ElementTree.Element) -> None:
    """A long sum is as deep as it is long, and ziamath recurses. Merge each row with one that starts it."""
    for row in reversed(list(root.iter("mrow"))):
        first = row[0] if len(row) else None
        if first is not None and first.tag == row.tag and not any(map(_is_fence, first)):
            for child in first:
                child.attrib.setdefault("id", first.get("id", ""))
            row[:1] = list(first)


def _walk(
    node: drawable.Drawable, x: float, y: float, strokes: frozenset[int], own: Mapping[str, frozenset[int]]
) -> Iterator[TypesetGlyph]:
    if isinstance(node, Mnode):
        strokes = own.get(node.element.get("id", ""), strokes)
        for (dx, dy), child in zip(node.nodexy, node.nodes, strict=False):
            yield from _walk(child, x + dx, y + dy, strokes, own)
        return
    outline = QPainterPath()
    if isinstance(node, drawable.Glyph) and not node.phantom:
        unit = node.funit_to_points(1)
        outline = QTransform(unit, 0, 0, -unit, x, y).map(_outline(node.glyph))
    elif isinstance(node, drawable.HLine):
        outline.addRect(x, y, node.length, node.lw)
    elif isinstance(node, drawable.VLine):
        outline.addRect(x, y, node.lw, node.height)
    if not outline.isEmpty():
        outline = QTransform.fromScale(EM / _SIZE, EM / _SIZE).map(outline)
        yield TypesetGlyph(outline, outline.boundingRect(), strokes)


def _outline(glyph: Any) -> QPainterPath:
    """A glyph's outline in font units, with y upward."""
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    if isinstance(glyph, AssembledGlyph):
        for piece, offset in zip(glyph.glyphs, glyph.offsets, strict=False):
            path.addPath(_outline(piece).translated(*((0, offset) if glyph.vert else (offset, 0))))
        return path
    if glyph.index not in _outlines:
        for step in glyph.operators:
            if isinstance(step, Moveto):
                path.moveTo(step.p.x, step.p.y)
            elif isinstance(step, Lineto):
                path.lineTo(step.p.x, step.p.y)
            elif isinstance(step, Quad):
                path.quadTo(step.p1.x, step.p1.y, step.p2.x, step.p2.y)
            elif isinstance(step, Cubic):
                path.cubicTo(step.p1.x, step.p1.y, step.p2.x, step.p2.y, step.p3.x, step.p3.y)
        _outlines[glyph.index] = path
    return _outlines[glyph.index]
