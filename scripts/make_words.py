"""Write resources/words/common.txt, rare.txt and NOTICE.txt from SCOWL, as Debian's package installs it.

python scripts/make_words.py [FOLDER OF SCOWL'S LISTS [ITS COPYRIGHT FILE]]
"""

import sys
from pathlib import Path

LEVELS = {"common": (10, 20), "rare": (35,)}
"""SCOWL's sizes: the lower, the commoner a word."""
KINDS = ("english-words", "american-words", "british-words", "english-contractions", "english-upper")


def main():
    source = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/dict/scowl")
    target = Path(__file__).resolve().parent.parent / "resources" / "words"
    notice = Path(sys.argv[2] if len(sys.argv) > 2 else "/usr/share/doc/scowl/copyright").read_text("utf-8")
    (target / "NOTICE.txt").write_text(notice[notice.index("The collective work") :], "utf-8")
    taken = set((target / "mathematics.txt").read_text("utf-8").split())
    for name, levels in LEVELS.items():
        paths = [source / f"{kind}.{level}" for kind in KINDS for level in levels]
        words = {word.lower() for path in paths if path.exists() for word in path.read_text("utf-8").split()}
        # The reader allows 's after any word, and the network knows no accents.
        kept = {word for word in words - taken if word.isascii() and not word.endswith("'s")}
        (target / f"{name}.txt").write_text("".join(f"{word}\n" for word in sorted(kept)), "utf-8")
        taken |= kept


if __name__ == "__main__":
    main()
