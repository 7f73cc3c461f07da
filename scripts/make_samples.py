"""Writes the synthetic sample inks in resources/samples from the shipped prototypes."""

from pathlib import Path

from penmath.formats.inkml_writer import write_inkml
from penmath.ink.strokes import Ink, Stroke
from penmath.synthesis.typed import lines_from_latex

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "samples"
SAMPLES = {
    "quadratic": r"x^{2}-5x+6=0",
    "formula": r"x=\frac{-b\pm\sqrt{b^{2}-4ac}}{2a}",
    "integral": r"\int_{0}^{\pi}\sin xdx",
    "series": r"\sum_{n=1}^{\infty}\frac{1}{n^{2}}=\frac{\pi^{2}}{6}",
    "matrix": r"A=\begin{pmatrix}1&2\\3&4\end{pmatrix}",
    "lines": r"\begin{aligned}3x+4&=19\\3x&=15\\x&=5\end{aligned}",
    "number": "2048",
}


def sample(latex: str) -> str:
    lines = lines_from_latex(latex, origin=(60.0, 120.0), size=30.0, seed=1)
    ink = Ink(tuple(Stroke(points.round(1)) for strokes, _ in lines for points in strokes))
    source = "Synthetic ink, composed by penmath from mean symbol shapes."
    return write_inkml(ink, {"truth": f"${latex}$", "source": source})


if __name__ == "__main__":
    for name, latex in SAMPLES.items():
        (FOLDER / f"{name}.inkml").write_text(sample(latex), encoding="utf-8")
