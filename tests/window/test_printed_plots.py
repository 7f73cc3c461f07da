"""Plots in the PDF and PNG of the handwriting."""

import re
import zlib

import numpy as np
import pytest
from PySide6.QtGui import QImage

from penmath_app.model.page_plots import PlacedPlot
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
