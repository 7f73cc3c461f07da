"""The writer's own words and names, which reading leans to as it does to common ones."""

from penmath.facade.files import data_folder, write_atomically
from penmath_app.model.jobs import Jobs
from penmath_app.model.reader import Reader

_PUNCTUATION = ".,:;!?()[]\"'"


class OwnWords:
    """They are in a text file, one a line, which the writer may edit and give to `transcribe --words`."""

    def __init__(self, jobs: Jobs, reader: Reader) -> None:
        self._jobs, self._reader = jobs, reader

    def load(self) -> None:
        self._jobs.with_recognition(None, lambda _: _read(), self._reader.use_words)

    def add(self, text: str) -> None:
        self._jobs.with_recognition(None, lambda _: _add(text), self._reader.use_words)


def _read() -> tuple[str, ...]:
    path = data_folder() / "words.txt"
    if not path.is_file():
        return ()
    from penmath.facade.transcription import read_words

    return read_words(path)


def _add(text: str) -> tuple[str, ...]:
    """The file is read first, since another window may have added to it."""
    new = (word.strip(_PUNCTUATION) for word in text.split())
    words = tuple(sorted({*_read(), *(word for word in new if any(map(str.isalpha, word)))}))
    if words:
        lines = "".join(f"{word}\n" for word in words)
        write_atomically(data_folder() / "words.txt", lines.encode(), make_folder=True)
    return words
