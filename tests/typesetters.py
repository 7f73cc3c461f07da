"""Readings handed to the programs that will get them."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

ARGUMENTS = {
    "mfrac": 2,
    "mroot": 2,
    "msub": 2,
    "msup": 2,
    "munder": 2,
    "mover": 2,
    "msubsup": 3,
    "munderover": 3,
}


def assert_well_formed(folder, readings):
    """Each reading's MathML is XML whose elements have the right arguments, and its LaTeX compiles."""
    for mathml in {reading.mathml for reading in readings}:
        for element in ElementTree.fromstring(mathml).iter():
            tag = element.tag.removeprefix("{http://www.w3.org/1998/Math/MathML}")
            assert len(element) == ARGUMENTS.get(tag, len(element)), mathml
            assert all(child.tag.endswith("mtr") == (tag == "mtable") for child in element), mathml
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    # Each is set in a box and dropped, which finds every error and writes no pages.
    formulas = "\n".join(rf"\setbox0\hbox{{${latex}$}}" for latex in sorted({r.latex for r in readings}))
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
    (folder / "all.tex").write_text(f"{preamble}\n{formulas}\n\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-1200:]
