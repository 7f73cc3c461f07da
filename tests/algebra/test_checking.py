"""Working, line by line. Verdicts are written as their initials: start, ok, wrong, unknown."""

import runpy
from pathlib import Path

import pytest

from penmath import read_latex
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, Rival, Verdict, trees

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "checking.py"))
check = BENCHMARK["check"]

PAGES = r"""
    swo    2(x+3)=4x-8 ;; 2x+3=4x-8 ;; 11=2x
    soso   2x=4 ;; x=2 ;; 3x+1=10 ;; x=3
    ss     2x+3=7 ;; x^2-9=0
    ss     x^2-4=0 ;; x^2-9=0
    ss     2x=6 ;; 5x=20
    sw     6x=12 ;; 3x=4
    sw     x^2=9 ;; x=\sqrt{9}
    ssoo   x^2-2x-8=0 ;; \Delta=4+32=36 ;; x_1=4 ;; x_2=-2
    ssw    x^2-2x-8=0 ;; a=1, b=-2, c=-8 ;; x=\frac{-2\pm 6}{2}
    ssu    t=5+6k ;; k=7 ;; =5+6\times 7=47
    sow    3x=12 ;; x=\frac{12}{3} ;; x=3
    sw     x^2=4 ;; x=2
    sw     x^2=3x ;; x=3
    so     x^2=4 ;; x=\pm 2
    soo    (x-2)(x-3)=0 ;; x=2 ;; x=3
    so     x^2-5x+6=0 ;; x_1=2, x_2=3
    so     x^2-5x+6=0 ;; x=2,3
    so     x^2-4x+3=0 ;; x_{1,2}=\frac{4\pm\sqrt{16-12}}{2}
    so     3x=1 ;; x=0.33
    so     x^2=2 ;; x\approx\pm 1.41
    so     x+3=x+5 ;; 3=5
    w      2x=4\Rightarrow x=3
    sw     -2x<6 ;; x<-3
    sw     2x<6 ;; x<4
    ss     2x<6 ;; 3x+1<100
    soo    |x-1|<2 ;; -2<x-1<2 ;; x\in(-1,3)
    so     x^2>4 ;; x<-2\text{ or }x>2
    so     2\sin x=1 ;; x=\frac{\pi}{6}
    sw     2\sin x=1 ;; x=\frac{\pi}{3}
    soo    \ln x+\ln(x-1)=\ln 6 ;; x^2-x=6 ;; x=3
    ssoow  x+y=3 ;; x-y=1 ;; 2x=4 ;; x=2 ;; y=2
    sw     \begin{cases}x+y=3\\x-y=1\end{cases} ;; \begin{cases}x=2\\y=2\end{cases}
    sow    v=u+at ;; v-u=at ;; a=\frac{v+u}{t}
    w      2+3=6
    o      \frac13=0.33
    o      \sin 30=0.5
    ow     \pi\approx 3.14 ;; \sqrt{2}\approx 1.73
    w      3\le 2+2\le 1
    sw     (x+1)^2 ;; =x^2+1
    w      (x+1)^2=x^2+1=1+x^2
    sw     \frac{d}{dx}(3x^2) ;; =6
    s      i=1,2
    su     \sqrt{x^2} ;; =x
    su     x^2+1 ;; =5
    sw     (x+1)^2-x^2 ;; =2x
    sssw   a=3 ;; b=4 ;; a^2+b^2 ;; =24
    ow     \frac{d}{dx}x^3=3x^2 ;; \frac{d}{dx}\sin 2x=\cos 2x
    sw     y=x^3 ;; y'=2x^2
    sooo   f(x)=x^2-4x ;; f'(x)=2x-4 ;; f(1)=-3 ;; f'(2)=0
    ow     \int 2x\,dx=x^2+C ;; \int\cos x\,dx=-\sin x+C
    o      \int\frac{dx}{2x}=\frac12\ln|2x|+C
    soo    \int_0^2 x\,dx ;; =\left[\frac{x^2}{2}\right]_0^2 ;; =2
    soo    \lim_{x\to 2}\frac{x^2-4}{x-2} ;; =\lim_{x\to 2}(x+2) ;; =4
    sw     A=\begin{bmatrix}1&2\\3&4\end{bmatrix} ;; A^2=\begin{bmatrix}1&4\\9&16\end{bmatrix}
    w      \begin{bmatrix}1&2\\3&4\end{bmatrix}\xrightarrow{R_2-3R_1}\begin{bmatrix}1&2\\1&-2\end{bmatrix}
    su     (A+B)^T ;; =A^T+B^T
    uuo    \int x= ;; 9^{9^{9^9}}=1 ;; 1+1=2
"""
ROWS = [line.split(maxsplit=1) for line in PAGES.strip().splitlines()]


@pytest.mark.parametrize(("verdicts", "page"), ROWS, ids=[page for _, page in ROWS])
def test_verdicts(verdicts, page):
    findings = check(page.split(";;"))
    assert "".join(finding.verdict[0] for finding in findings) == verdicts, findings
    assert all(finding.why for finding in findings if finding.verdict is Verdict.WRONG)


@pytest.mark.parametrize("seed", range(22))
def test_a_generated_derivation_is_right_until_a_slip_is_planted(seed):
    right, slipped, place = BENCHMARK["derivation"](seed)
    assert {finding.verdict for finding in check(right)} == {Verdict.START, Verdict.OK}
    assert [n for n, finding in enumerate(check(slipped)) if finding.verdict is Verdict.WRONG] == [place]


def test_squaring_gets_a_remark():
    step = check([r"\sqrt{x+2}=x", "x+2=x^2"])[1]
    assert step.why == "this step may add solutions: x = -1 solves this line but not line 1"


def test_a_reading_that_makes_the_step_right_is_offered():
    rivals = [Rival(1, trees(read_latex(latex))[0], latex, frozenset({7})) for latex in ("x=9", "x=7")]
    question = Question(Operation.CHECK, trees(read_latex(r"2x=14 \\ x=1")), rivals=tuple(rivals))
    finding = answer(question).findings[1]
    assert (finding.verdict, finding.why) == (Verdict.UNKNOWN, "it is right if it reads x=7")
    assert answer(question.taking(finding.notes[0].other)).findings[1].verdict is Verdict.OK
