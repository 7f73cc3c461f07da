"""Pointing out the symbols that have changed because a look-alike was corrected or copied."""

from PySide6.QtCore import QObject, QTimer

from penmath.facade.pages import Lock
from penmath_app.model.corrections import Corrections
from penmath_app.model.marks import Marks, Tint, Tone
from penmath_app.model.messages import Messages
from penmath_app.model.page_result import PageResult, StrokeIds
from penmath_app.model.reader import Reader

TINTED = 2000
"""Milliseconds."""


class LookAlikes(QObject):
    def __init__(self, corrections: Corrections, reader: Reader, marks: Marks, messages: Messages) -> None:
        super().__init__()
        self._reader, self._marks, self._messages = reader, marks, messages
        self._before: PageResult | None = None
        """The reading that the writer corrected, until the next one comes."""
        self._locks: tuple[Lock, ...] = ()
        """Those under which the tinted symbols changed."""
        self._timer = QTimer(self, singleShot=True, interval=TINTED)
        self._timer.timeout.connect(self._fade)
        corrections.locked.connect(self._expect)
        reader.changed.connect(self._follow)

    def _expect(self) -> None:
        self._before = self._before or self._reader.result

    def _follow(self) -> None:
        before, after = self._before, self._reader.result
        if before is None:
            # The same locks may be read again, as when the correction is remembered.
            if self._timer.isActive() and after.page.locks != self._locks:
                self._fade()
        elif before.page.locks != after.page.locks:
            self._before = None
            self._point_out(_followers(before, after))

    def _point_out(self, symbols: list[StrokeIds]) -> None:
        self._locks = self._reader.result.page.locks
        self._marks.tint(self, (Tint(id, Tone.ACCENT) for strokes in symbols for id in sorted(strokes)))
        if symbols:
            self._timer.start()
            if not any(lock.confirms for lock in self._locks[-1:]):  # "Copied" is the news then.
                self._messages.notify(f"{len(symbols)} more like it changed too")

    def _fade(self) -> None:
        self._timer.stop()
        self._marks.tint(self, ())


def _followers(before: PageResult, after: PageResult) -> list[StrokeIds]:
    """The symbols that have another label, though no lock gives it to them."""
    if before.reading is None or after.reading is None:
        return []
    old = {symbol.strokes: symbol.label for symbol in before.reading.symbols}
    locked = {symbol.strokes for lock in after.page.all_locks for symbol in lock.labelled}
    changed = (s.strokes for s in after.reading.symbols if old.get(s.strokes, s.label) != s.label)
    # What changes inside a part that was kept as a sum or the like does so to make it one.
    kept = {stroke for lock in after.page.locks if lock.kind for stroke in lock.strokes}
    return [strokes for strokes in changed if strokes not in locked and kept.isdisjoint(strokes)]
