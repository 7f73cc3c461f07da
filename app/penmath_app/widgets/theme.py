"""The light and the dark theme."""

from dataclasses import dataclass, fields
from importlib.resources import files
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: QColor
    paper: QColor
    """Behind the ink, lists, plots and text fields."""
    line: QColor
    hover: QColor
    text: QColor
    muted: QColor
    ink: QColor
    accent: QColor
    accent_wash: QColor
    locked: QColor
    doubt: QColor
    danger: QColor
    series: tuple[QColor, ...]
    """Colours that tell groups apart."""


def _theme(series: str, **colors: str) -> Theme:
    named = {name: QColor(color) for name, color in colors.items()}
    return Theme(**named, series=tuple(map(QColor, series.split())))


LIGHT = _theme(
    window="#f4f5f7",
    paper="#ffffff",
    line="#dde0e6",
    hover="#e8eaef",
    text="#1b1f27",
    muted="#667085",
    ink="#1c2540",
    accent="#2f62e0",
    accent_wash="#e4ecfd",
    locked="#12876f",
    doubt="#d98a0b",
    danger="#c8362f",
    series="#2f62e0 #e07b12 #12876f #b446c4 #d2384f #0e94b8",
)
DARK = _theme(
    window="#20232a",
    paper="#16181d",
    line="#343944",
    hover="#2d313b",
    text="#e7e9ee",
    muted="#98a1b3",
    ink="#e9ecf5",
    accent="#7ba3ff",
    accent_wash="#25334f",
    locked="#4cc9a8",
    doubt="#e8ab45",
    danger="#ff8178",
    series="#7ba3ff #f5a54a #4cc9a8 #d68be3 #ff8194 #55c4e3",
)


class _Notifier(QObject):
    changed = Signal()


notifier = _Notifier()
"""Its signal tells the widgets that keep colours or pictures of their own to make them anew."""
_current = LIGHT


def current() -> Theme:
    return _current


def group_color(number: int) -> QColor:
    """The colour that a group with this number has in every view."""
    return _current.series[number % len(_current.series)]


def faded(color: QColor, opacity: float) -> QColor:
    return QColor(color.red(), color.green(), color.blue(), round(255 * opacity))


def apply(choice: str) -> None:
    """Give the application the "light" or the "dark" theme; for any other choice, the system's."""
    global _current
    system = DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
    _current = {"light": LIGHT, "dark": DARK}.get(choice, system)
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    sheet = _style_sheet(_current)
    if application.styleSheet() != sheet:
        if not application.styleSheet():
            application.setStyle("Fusion")
        application.setPalette(_palette(_current))
        application.setStyleSheet(sheet)
        notifier.changed.emit()


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(theme.window, theme.window)
    for color, roles in (
        (theme.paper, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent_wash, (role.Highlight,)),
        (theme.accent, (role.Accent, role.Link)),
    ):
        for each in roles:
            palette.setColor(each, color)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.6))
    return palette


def _style_sheet(theme: Theme) -> str:
    colors = {each.name: getattr(theme, each.name).name() for each in fields(theme) if each.name != "series"}
    return Template((files("penmath.resources") / "window.qss").read_text("utf-8")).substitute(colors)


def ink_color(own: str | None) -> QColor:
    """For a stroke that may have a colour of its own. That keeps its hue, but must show on this paper."""
    colors = current()
    if own is None or (color := QColor(own)).hslSaturationF() < 0.15:
        return colors.ink
    is_dark, lightness = colors.paper.lightnessF() < 0.5, color.lightnessF()
    lightness = max(lightness, 0.65) if is_dark else min(lightness, 0.5)
    return QColor.fromHslF(color.hslHueF(), color.hslSaturationF(), lightness)
