"""A Word document (.docx, ECMA-376): a zip of XML parts. Its equations can be edited as Word's own."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from itertools import count
from xml.sax.saxutils import escape

from penmath.notation.writers.omml import write_omml
from penmath.transcription.documents.content import (
    Document,
    Figures,
    Heading,
    Line,
    PageContent,
    Paragraph,
    Part,
    Verbatim,
)
from penmath.transcription.documents.pictures import MARGIN_CM, Picture
from penmath.transcription.tex_boxes import Formula

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_PICTURE = f"{_SCHEMAS}/drawingml/2006/picture"
_NAMESPACES = (
    f'xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main" xmlns:m="{_SCHEMAS}/officeDocument/2006/math" '
    f'xmlns:wp="{_SCHEMAS}/drawingml/2006/wordprocessingDrawing" xmlns:a="{_SCHEMAS}/drawingml/2006/main" '
    f'xmlns:pic="{_PICTURE}" xmlns:r="{_RELATIONSHIPS}"'
)
_WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_CONTENT_TYPES = f"""<Types xmlns="{_SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Default Extension="png" ContentType="image/png"/><Default Extension="jpeg" ContentType="image/jpeg"/>
<Override PartName="/word/document.xml" ContentType="{_WORD_TYPE}.document.main+xml"/>
<Override PartName="/word/styles.xml" ContentType="{_WORD_TYPE}.styles+xml"/>
<Override PartName="/word/settings.xml" ContentType="{_WORD_TYPE}.settings+xml"/></Types>"""
# Type is measured in half points, and the page in twentieths of a point.
_STYLES = f"""<w:styles {_NAMESPACES}><w:docDefaults>
<w:rPrDefault><w:rPr><w:rFonts w:ascii="Cambria" w:hAnsi="Cambria"/><w:sz w:val="22"/></w:rPr></w:rPrDefault>
<w:pPrDefault><w:pPr><w:spacing w:after="120"/></w:pPr></w:pPrDefault></w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/></w:style>
<w:style w:type="paragraph" w:styleId="Heading1"><w:name w:val="heading 1"/><w:basedOn w:val="Normal"/>
<w:pPr><w:keepNext/><w:outlineLvl w:val="0"/></w:pPr><w:rPr><w:b/><w:sz w:val="32"/></w:rPr></w:style>
<w:style w:type="paragraph" w:styleId="Display"><w:name w:val="Display"/><w:basedOn w:val="Normal"/>
<w:pPr><w:jc w:val="center"/></w:pPr></w:style>
<w:style w:type="paragraph" w:styleId="SourceCode"><w:name w:val="Source Code"/><w:basedOn w:val="Normal"/>
<w:rPr><w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/></w:rPr></w:style></w:styles>"""
_SETTINGS = f"""<w:settings {_NAMESPACES}><w:compat><w:compatSetting w:name="compatibilityMode"
w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat></w:settings>"""
_MARGIN = round(MARGIN_CM / 2.54 * 72 * 20)
_A4 = (
    f'<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="{_MARGIN}" w:right="{_MARGIN}" '
    f'w:bottom="{_MARGIN}" w:left="{_MARGIN}" w:header="0" w:footer="0" w:gutter="0"/></w:sectPr>'
)
_EMUS_PER_POINT = 12_700
"""Pictures are measured in English Metric Units."""


def write_word(pages: Sequence[PageContent], _folder: str | None) -> Document:
    """The pictures are always within the file."""
    body = _Body()
    paragraphs = "\n".join(
        body.paragraph(part, starts_a_page=sheet > 0 and position == 0)
        for sheet, page in enumerate(pages)
        for position, part in enumerate(page.parts)
    )
    main = f"<w:document {_NAMESPACES}><w:body>{paragraphs or '<w:p/>'}{_A4}</w:body></w:document>"
    used = [("styles", "styles.xml"), ("settings", "settings.xml"), *(("image", path) for path in body.media)]
    parts = {
        "[Content_Types].xml": _CONTENT_TYPES,
        "_rels/.rels": _relationships([("officeDocument", "word/document.xml")]),
        "word/document.xml": main,
        "word/_rels/document.xml.rels": _relationships(used),
        "word/styles.xml": _STYLES,
        "word/settings.xml": _SETTINGS,
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        # A bare ZipInfo has a fixed date, so the same notes give the same bytes.
        for name, xml in parts.items():
            text = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
        for path, data in body.media.items():
            archive.writestr(zipfile.ZipInfo(f"word/{path}"), data)
    return Document(None, stream.getvalue())


def _relationships(targets: Iterable[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="{_identifier(path)}" Type="{_RELATIONSHIPS}/{kind}" Target="{path}"/>'
        for kind, path in targets
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _identifier(path: str) -> str:
    return path.replace("/", "-")


class _Body:
    """Writes paragraphs, and collects the pictures that they refer to."""

    def __init__(self) -> None:
        self.media: dict[str, bytes] = {}
        self._picture_numbers = count(1)

    def paragraph(self, part: Part, starts_a_page: bool) -> str:
        style, content = self._styled(part)
        page_break = "<w:pageBreakBefore/>" if starts_a_page else ""
        return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{page_break}</w:pPr>{content}</w:p>'

    def _styled(self, part: Part) -> tuple[str, str]:
        match part:
            case Heading(text):
                return "Heading1", _run(text)
            case Paragraph(lines):
                return "Normal", "<w:r><w:br/></w:r>".join(map(_line, lines))
            case Formula(mathml=mathml):
                return "Display", f"<m:oMathPara>{write_omml(mathml)}</m:oMathPara>"
            case Verbatim(text):
                return "SourceCode", _run(text)
            case Figures(pictures):
                return "Display", _run("    ").join(map(self._picture, pictures))

    def _picture(self, picture: Picture) -> str:
        path = f"media/{picture.file_name}"
        self.media[path] = picture.data
        size = f'cx="{picture.width * _EMUS_PER_POINT:.0f}" cy="{picture.height * _EMUS_PER_POINT:.0f}"'
        number = next(self._picture_numbers)
        names = f'id="{number}" name="{picture.description} {number}" descr="{picture.description}"'
        return (
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {names}/>"
            f'<a:graphic><a:graphicData uri="{_PICTURE}"><pic:pic>'
            f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{_identifier(path)}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )


def _line(line: Line) -> str:
    return "".join(_run(piece) if isinstance(piece, str) else write_omml(piece.mathml) for piece in line)


def _run(text: str) -> str:
    return f'<w:r><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'
