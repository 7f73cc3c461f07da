r"""The forms that this writer prefers, such as \varphi for every φ that they write."""

from penmath.facade.readings import labels
from penmath_app.model.reader import Reader
from penmath_app.model.recognition import Recognition
from penmath_app.model.settings import Settings

_KEY = "variants"


class Variants:
    """They are a setting, and so hold for every page."""

    def __init__(self, settings: Settings, recognition: Recognition, reader: Reader) -> None:
        self._settings, self._recognition, self._reader = settings, recognition, reader
        stored = settings.get(_KEY, "").split()
        recognition.variants = frozenset(label for label in labels.PREFERABLE if label[1:] in stored)

    @property
    def preferred(self) -> frozenset[str]:
        return self._recognition.variants

    def prefer(self, label: str, is_preferred: bool) -> None:
        """Have ink read as a variant from now on, or as the plain symbol again."""
        chosen = self.preferred | {label} if is_preferred else self.preferred - {label}
        if chosen != self.preferred:
            self._recognition.variants = chosen
            self._settings.set(_KEY, " ".join(sorted(label[1:] for label in chosen)))
            self._reader.read()
