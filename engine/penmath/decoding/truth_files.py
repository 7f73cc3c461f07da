"""Files of `name<TAB>text` lines, which say what each matrix should read."""

import os
import re
from pathlib import PurePosixPath

from penmath._support.textfiles import AnyPath, read_text
from penmath.errors import PenmathError
from penmath.patterns.accents import composed

MAX_TRUTH = 100_000
"""Characters in one text: about two hours of speech."""

_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
"""A spreadsheet's cell in quotation marks, which doubles any inside."""


class Truths:
    """Texts by the names of files. A name may leave out the file's suffix and its outer folders."""

    def __init__(self, texts: dict[str, str]) -> None:
        self._by_stem: dict[str, list[tuple[PurePosixPath, str]]] = {}
        for name, text in texts.items():
            path = _path(name)
            for key in {path.name, path.stem}:
                self._by_stem.setdefault(key, []).append((path, text))

    def of(self, file: AnyPath) -> str | None:
        """The text whose name agrees with most of the file's path; None if there is none."""
        path = _path(os.path.abspath(file))  # noqa: PTH100 (a link goes by its own name)
        ranked = []
        for name, text in self._by_stem.get(path.stem, ()):
            folders = list(zip(name.parent.parts[::-1], path.parent.parts[::-1], strict=False))
            # "a.wav" may name the sound of a.npy, but "a.1" and "a.2" are two names.
            same_stem = name.name == path.stem or name.suffix[1:2].isalpha() or name.name == path.name
            if same_stem and all(ours == theirs for ours, theirs in folders):
                ranked.append(((len(folders), name.name == path.name, name.name == path.stem), text, name))
        ranked.sort(reverse=True)
        for rank, text, name in ranked[1:]:
            if rank == ranked[0][0] and text != ranked[0][1]:
                raise PenmathError(f"the truth has two texts for it, under {name} and {ranked[0][2]}")
        return ranked[0][1] if ranked else None


def read_truths(path: AnyPath) -> Truths:
    """A file without any tab is read as Kaldi's `text` is: the name ends at the first space."""
    content = read_text(path)
    separator = "\t" if "\t" in content else " "
    texts: dict[str, str] = {}
    for number, line in enumerate(content.split("\n"), 1):
        if not line.strip():
            continue
        name, parted, text = line.lstrip(" ").partition(separator)
        name, text = name.strip(), text.strip(" \t")
        # A text may really be in quotation marks. They are the file's if the name has them too, or if they
        # hold doubled ones.
        quoted_name, quoted_text = _QUOTED.fullmatch(name), _QUOTED.fullmatch(text)
        if quoted_text and (quoted_name or '""' in quoted_text[1]):
            text = quoted_text[1].replace('""', '"')
        name = quoted_name[1] if quoted_name else name
        if not name or "\t" in text or (separator == "\t" and not parted):
            raise PenmathError(f"{path}, line {number}: expected a name, one tab and the text")
        if len(text) > MAX_TRUTH:
            raise PenmathError(f"{path}, line {number}: longer than the limit of {MAX_TRUTH:,} characters")
        if texts.setdefault(name, composed(text)) != composed(text):
            raise PenmathError(f"{path}, line {number}: a second text for {name}")
    if not any(texts.values()):
        raise PenmathError(f"{path}: expected lines of a name, one tab and the text")
    return Truths(texts)


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(composed(name).replace("\\", "/"))
