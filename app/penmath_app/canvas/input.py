"""From Qt's tablet, mouse and touch events to pen events. Every quirk of the devices lives here."""

import math
import time
from collections.abc import Callable
from enum import Enum, auto
from typing import Protocol

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QEventPoint,
    QInputDevice,
    QMouseEvent,
    QNativeGestureEvent,
    QPointingDevice,
    QSinglePointEvent,
    QTabletEvent,
    QTouchEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication

from penmath_app.canvas.pen import Button, Cancel, Down, Hover, Move, PenEvent, PenPoint, Up
from penmath_app.canvas.viewport import Viewport

PEN_NEAR = 0.6
"""Seconds after the last pen event in which a touch is taken for the palm."""
ECHO = 0.15
"""Some systems repeat each pen event as a mouse event. Within these seconds, such a one is ignored."""
STILL = 4.0
"""Pixels that a pointer may wander and still be where it was."""
WHEEL_ZOOM = 1.2
"""The zoom of one notch."""

_INTERRUPTIONS = (QEvent.Type.FocusOut, QEvent.Type.WindowDeactivate, QEvent.Type.Hide)
_PRESSES = (QEvent.Type.TabletPress, QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
_RELEASES = (QEvent.Type.TabletRelease, QEvent.Type.MouseButtonRelease)
_NOT_MICE = (QInputDevice.DeviceType.Stylus, QInputDevice.DeviceType.TouchScreen)


class _Device(Enum):
    PEN = auto()
    MOUSE = auto()
    FINGER = auto()


class Receiver(Protocol):
    @property
    def viewport(self) -> Viewport: ...

    def set_viewport(self, viewport: Viewport) -> None: ...

    def handle(self, event: PenEvent) -> None: ...


class PenInput:
    """Lets one device at a time be down, and sees that each Down has its end."""

    def __init__(self, receiver: Receiver, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self._receiver = receiver
        self._down: _Device | None = None
        self._start = QPointF()
        self._has_moved = False
        self._panning_from: QPointF | None = None
        self._last_pen_time = -math.inf
        self._pen_position = QPointF()
        self._palm = False

    def take(self, event: QEvent) -> bool:
        """Act on an event, and say whether that is the end of it."""
        if isinstance(event, QTabletEvent):
            self._tablet(event)
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QTouchEvent) and event.deviceType() == QInputDevice.DeviceType.TouchScreen:
            self._touch(event)
        elif isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._navigate(QPointF(), 1 + event.value(), event.position())
        else:
            if event.type() in _INTERRUPTIONS:
                self._interrupt()
            elif event.type() == QEvent.Type.Leave and not self._down:
                self._receiver.handle(Hover(None))
            return False
        event.accept()  # Qt makes a mouse event of any tablet or touch event that is not accepted.
        return True

    def _tablet(self, event: QTabletEvent) -> None:
        self._last_pen_time, self._pen_position = self.clock(), event.position()
        if self._down is _Device.FINGER:
            self._palm = True
            self._end(Cancel())
        # Some pens have no pressure to report, and others none yet when the tip touches.
        pressure = event.pressure() if event.pressure() > 0 else None
        touches = pressure or event.buttons() & Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.TabletPress and not touches:
            return  # The barrel button, pressed in the air.
        if event.pointerType() == QPointingDevice.PointerType.Eraser:
            button = Button.ERASER
        else:
            side = event.buttons() & (Qt.MouseButton.RightButton | Qt.MouseButton.MiddleButton)
            button = Button.BARREL if side else Button.TIP
        self._pointer(event, _Device.PEN, button, pressure)

    def _mouse(self, event: QMouseEvent) -> None:
        beside_pen = (event.position() - self._pen_position).manhattanLength() <= STILL
        echo = event.deviceType() in _NOT_MICE or (beside_pen and self.clock() - self._last_pen_time < ECHO)
        if echo and self._down is not _Device.MOUSE:
            return
        if event.buttons() & Qt.MouseButton.MiddleButton and not self._down:
            if self._panning_from is not None:
                self._navigate(event.position() - self._panning_from)
            self._panning_from = event.position()
            return
        self._panning_from = None
        selecting = event.buttons() & Qt.MouseButton.RightButton
        self._pointer(event, _Device.MOUSE, Button.BARREL if selecting else Button.TIP, None)

    def _pointer(
        self, event: QSinglePointEvent, device: _Device, button: Button, pressure: float | None
    ) -> None:
        sample = self._sample(event.position(), event.timestamp(), pressure)
        if self._down is None:
            if event.type() not in _PRESSES:
                self._receiver.handle(Hover(sample))
            elif not QApplication.activePopupWidget():  # That press only closes the menu.
                self._begin(device, event.position(), Down(sample, button))
        elif self._down is device:
            if event.type() in _RELEASES:
                # Letting go of a second button does not lift the pen.
                if not event.buttons() & Qt.MouseButton.LeftButton:
                    self._end(Up())
            elif event.buttons() == Qt.MouseButton.NoButton:
                self._interrupt()  # The release went to some other window.
            else:
                self._move(event.position(), sample)

    def _touch(self, event: QTouchEvent) -> None:
        if event.type() == QEvent.Type.TouchBegin:
            self._palm = False
        if self._down in (_Device.PEN, _Device.MOUSE) or self.clock() - self._last_pen_time < PEN_NEAR:
            self._palm = True
        if self._palm:
            return
        points = event.points()
        if event.type() == QEvent.Type.TouchCancel or len(points) != 1:
            self._end(Cancel())
            if len(points) == 2 and QEventPoint.State.Pressed not in (points[0].state(), points[1].state()):
                self._pinch(*points)
            return
        position = points[0].position()
        sample = self._sample(position, event.timestamp(), None)
        if event.type() == QEvent.Type.TouchBegin:
            self._begin(_Device.FINGER, position, Down(sample))
        elif event.type() == QEvent.Type.TouchEnd:
            self._end(Up())
        elif self._down:
            self._move(position, sample)

    def _pinch(self, first: QEventPoint, second: QEventPoint) -> None:
        def span(a: QPointF, b: QPointF) -> float:
            return max(math.hypot(a.x() - b.x(), a.y() - b.y()), 1.0)

        now = first.position(), second.position()
        # A finger at rest keeps the last position it moved from.
        before = [
            point.lastPosition() if point.state() == QEventPoint.State.Updated else point.position()
            for point in (first, second)
        ]
        centre = (before[0] + before[1]) / 2
        self._navigate((now[0] + now[1]) / 2 - centre, span(*now) / span(*before), centre)

    def _wheel(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._navigate(QPointF(), WHEEL_ZOOM ** (event.angleDelta().y() / 120), event.position())
            return
        shift = (
            QPointF(event.angleDelta()) / 2 if event.pixelDelta().isNull() else QPointF(event.pixelDelta())
        )
        sideways = event.modifiers() & Qt.KeyboardModifier.ShiftModifier and not shift.x()
        self._navigate(QPointF(shift.y(), 0) if sideways else shift)

    def _navigate(self, shift: QPointF, factor: float = 1.0, about: QPointF | None = None) -> None:
        if not self._down:  # The page holds still under the pen.
            self._receiver.set_viewport(self._receiver.viewport.moved(shift, factor, about))

    def _sample(self, position: QPointF, timestamp: int, pressure: float | None) -> PenPoint:
        point = self._receiver.viewport.to_page(position)
        return PenPoint(point.x(), point.y(), timestamp, pressure)

    def _begin(self, device: _Device, position: QPointF, down: Down) -> None:
        self._down, self._start, self._has_moved = device, position, False
        self._receiver.handle(down)

    def _move(self, position: QPointF, sample: PenPoint) -> None:
        self._has_moved = self._has_moved or (position - self._start).manhattanLength() > STILL
        self._receiver.handle(Move(sample))

    def _end(self, end: Up | Cancel) -> None:
        if self._down:
            self._down = None
            self._receiver.handle(end)

    def _interrupt(self) -> None:
        """End a gesture whose release will not come. A stroke is kept; a press that never moved is not."""
        self._end(Up() if self._has_moved else Cancel())
