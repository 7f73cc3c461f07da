"""Plots in the PDF and PNG of the handwriting."""

import re
import zlib

import numpy as np
import pytest
from PySide6.QtGui import QImage

from penmath.algebra.questions import Operation
from penmath.formats.xournal_writer import write_xopp
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.sheet import Sheet
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model.inquiries import Inquirer
from penmath_app.model.page_plots import PlacedPlot, place_plot
from penmath_app.widgets import theme


def curve_in(picture):
    """The x and the y of each pixel that has the curve's colour."""
    picture = picture.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.array(picture.constBits()).reshape(picture.height(), picture.width(), 4).astype(int)
    y, x = np.nonzero(np.abs(pixels - theme.LIGHT.accent.getRgb()).max(axis=2) < 30)
    return x, y


@pytest.fixture
def plotted(hand):
    """A line of slope 1/2, in a frame whose axes have one scale."""
    for latex in ("a=0.5", "y=ax"):
        hand.workspace.typing.place(latex)
        hand.wait()
    last = frozenset({max(hand.workspace.page.strokes)})
    plot = PlacedPlot(last, False, (100, 0, 300, 300), (-5, 5, -5, 5), None)
    hand.workspace.document.change_attachments([plot.attachment], (), "Place Plot")
    return hand


def test_a_picture_has_the_whole_plot_in_the_colours_of_its_paper(plotted, answer_with, tmp_path):
    theme.apply("dark")
    answer_with(path := tmp_path / "page.png")
    plotted.choose("ink .png")
    picture = QImage(path)
    x, y = curve_in(picture)
    assert -np.polyfit(x, y, 1)[0] == pytest.approx(0.5, abs=0.01)
    assert np.ptp(x) == pytest.approx(2 * np.ptp(y), rel=0.05)
    assert picture.pixelColor(int(x.mean()) + 9, int(y.min()) - 9).lightness() > 200


def test_a_pdf_has_the_plot_of_a_sheet_that_is_not_on_show(plotted, answer_with, tmp_path):
    plotted.choose("new sheet")
    assert plotted.strokes == []
    answer_with(path := tmp_path / "pages.pdf")
    plotted.choose("ink .pdf")
    streams = re.findall(rb"stream\n(x.*?)endstream", path.read_bytes(), re.DOTALL)
    drawn = b"".join(zlib.decompress(stream) for stream in streams)
    colours = [tuple(map(float, found.split())) for found in re.findall(rb"((?:[\d.]+ ){3})SCN", drawn)]
    assert pytest.approx(theme.LIGHT.accent.getRgbF()[:3], abs=0.001) in colours


def test_a_plot_beside_small_writing_on_real_paper_is_large_enough_to_read(launch, tmp_path):
    ink = [Stroke(as_points(points)) for points in ink_from_latex("y=2x+1", (90, 120), 5, seed=3)[0]]
    (path := tmp_path / "notes.xopp").write_bytes(
        write_xopp([Sheet(Page(dict(enumerate(ink))), (), (612, 792))])
    )
    workspace = launch(path).workspace
    page = Inquirer(workspace)
    place_plot(workspace, page.about(page.lines, Operation.PLOT), (-5, 5, -5, 5))
    points_wide = PlacedPlot.of(*workspace.page.attachments).frame[2] / workspace.document.sheet.scale
    assert 2 * 72 < points_wide < 3 * 72
