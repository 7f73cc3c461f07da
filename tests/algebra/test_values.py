"""Typed LaTeX through the grammar and the algebra, against values worked out by other means."""

import pytest
import sympy

from penmath import PenmathError, read_latex
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, explain, trees
from penmath.notation.templates import Node


def ask(latex, operation="evaluate", variable=None):
    return answer(Question(Operation(operation), trees(read_latex(latex)), (), variable))


def results(*question):
    return [sympy.sympify(value.sympy) for value in ask(*question).values]


def table(text):
    """Rows of "LaTeX  ::  what is expected"."""
    rows = [tuple(map(str.strip, line.split("::"))) for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("latex", "expected"), rows, ids=[row[0] for row in rows])


def expect(text):
    return [sympy.sympify(part) for part in text.split(";") if part]


@table(r"""
    8-3-2                                   :: 3
    8 \div 4 \div 2                         :: 1
    8 / 4 \times 2                          :: 4
    2+3 \cdot 4                             :: 14
    -2^2                                    :: -4
    (-2)^2                                  :: 4
    2^{3^2}                                 :: 512
    (2^3)^2                                 :: 64
    2^{-2}                                  :: 1/4
    3 \times -2                             :: -6
    2(3+4)                                  :: 14
    6 \div 2(1+2)                           :: 1
    0.1+0.2                                 :: 3/10
    007+1                                   :: 8
    1,5 \times 2                            :: 3
    50\% \times 8                           :: 4
    12+30=                                  :: 42
    1+1=4-2=                                :: 2
    \frac{1}{2}+\frac{1}{3}                 :: 5/6
    \frac{\frac{1}{2}}{3}                   :: 1/6
    \frac{1}{\frac{2}{3}}                   :: 3/2
    \frac{1}{1+\frac{1}{1+\frac{1}{1+\frac{1}{2}}}} :: 5/8
    \sqrt{8}                                :: 2*sqrt(2)
    \sqrt[3]{-27}                           :: -3
    \sqrt{-4}                               :: 2*I
    16^{\frac{3}{4}}                        :: 8
    (1+i)^2                                 :: 2*I
    \overline{1+i}                          :: 1-I
    e^{i\pi}                                :: -1
    5!                                      :: 120
    3+5=?                                   :: 8
    0.\overline{3}                          :: 1/3
    1.1\overline{06}                        :: 73/66
    0.\dot{1}4285\dot{7}                    :: 1/7
    17 \bmod 5                              :: 2
    2^{10}+1 \bmod 3^2                      :: 8
    \operatorname{lcm}(-4,6,10)             :: 60
    \operatorname{sgn}(-3)                  :: -1
    \operatorname{Re}(2+3i)\Im(2+3i)        :: 6
    \coth 2                                 :: coth(2)
    \|-3\|                                  :: 3
    \left\|\begin{bmatrix}3\\4\end{bmatrix}\right\| :: 5
    \operatorname{tr}\begin{pmatrix}1&2\\3&4\end{pmatrix} :: 5
    \operatorname{rank}\left[\begin{array}{cc|c}1&2&3\\2&4&7\end{array}\right] :: 2
    \det\operatorname{diag}(2,3)            :: 6
    \begin{pmatrix}1&i\end{pmatrix}^\dagger :: Matrix([[1], [-I]])
    \begin{pmatrix}1&i\end{pmatrix}^\top    :: Matrix([[1], [I]])
    \{1,2,3\}\setminus\{2\}                 :: {1, 3}
    2 \bullet 3                             :: 6
    \mathcal{L}-L                           :: Lcal-L
    v_{max}-v_{\min}                        :: v_max-v_min
    2tr+Pr(1+r)^n                           :: 2*t*r+P*r*(1+r)**n
    \frac{10!}{8!2!}                        :: 45
    \binom{6}{2}                            :: 15
    |3-|2-7||                               :: 2
    |a-|b||                                 :: Abs(a-Abs(b))
    |-2||-3|                                :: 6
    \lfloor 2.7 \rfloor + \lceil 2.1 \rceil :: 5
    1 \pm \sqrt{4}                          :: 3; -1
    \sin \frac{\pi}{6}                      :: 1/2
    \sin 30^\circ                           :: 1/2
    \sin^2 x                                :: sin(x)**2
    \sin x^2                                :: sin(x**2)
    \sin 2x                                 :: sin(2*x)
    \sin x \cos x                           :: sin(x)*cos(x)
    \sin x + 1                              :: sin(x)+1
    \sin^{-1} 1                             :: pi/2
    (\sin 1)^{-1}                           :: 1/sin(1)
    \sin^2 1 + \cos^2 1                     :: 1
    \arctan 1                               :: pi/4
    \cosh 0                                 :: 1
    \log_2 8                                :: 3
    \log_{10} 1000                          :: 3
    \ln e^3                                 :: 3
    \log e                                  :: 1
    \gcd(12,18,27)                          :: 3
    \max(3,7)                               :: 7
    \Gamma(5)                               :: 24
    \sum_{k=1}^{100} k                      :: 5050
    \sum_{i=1}^{3} i^2                      :: 14
    \sum_{i=1}^{3} i + i                    :: 12
    \sum_{n=1}^{\infty} \frac{1}{n^2}       :: pi**2/6
    \sum_{i=1}^{2} \sum_{j=1}^{i} ij        :: 7
    \sum_{i=1}^{2} x_i                      :: x_1+x_2
    \prod_{k=1}^{5} k                       :: 120
    \lim_{x \to 0} \frac{\sin x}{x}         :: 1
    \lim_{n \to \infty} (1+\frac{1}{n})^n   :: E
    \lim_{x \to -\infty} e^x                :: 0
    \lim_{x \to 0^-} \frac{1}{x}            :: -oo
    \frac{d}{dx} x^3                        :: 3*x**2
    \frac{d^2}{dx^2} x^3                    :: 6*x
    \frac{d}{dx} |x|                        :: sign(x)
    \frac{\partial}{\partial y} xy^2        :: 2*x*y
    \frac{dy}{dx}                           :: Derivative(y(x), x)
    (x^3)'                                  :: 3*x**2
    \int 2x dx                              :: x**2
    \int \frac{dx}{x}                       :: log(x)
    \int_0^1 x^2 dx                         :: 1/3
    \int_0^1 e\,de                          :: 1/2
    \int_0^1 \int_0^2 xy\,dx\,dy            :: 1
    \int_0^{\infty} e^{-x} dx               :: 1
    2+2=4                                   :: True
    1<3<2                                   :: False
    3 \in \mathbb{Z}                        :: True
    x=2+3                                   :: Eq(x, 5)
    \begin{vmatrix}1&2\\3&4\end{vmatrix}    :: -2
    \det\begin{pmatrix}a&b\\c&d\end{pmatrix} :: a*d-b*c
    \begin{pmatrix}1&2\\3&4\end{pmatrix}\begin{pmatrix}0&1\\1&0\end{pmatrix} :: Matrix([[2,1],[4,3]])
    \begin{bmatrix}1&1\\0&1\end{bmatrix}^{-1} :: Matrix([[1,-1],[0,1]])
    \begin{pmatrix}1&2\\3&4\end{pmatrix}^T  :: Matrix([[1,3],[2,4]])
    E+N+S+\lambda+\gamma                    :: Add(*symbols("E N S lambda gamma"))
    a_{n+1}                                 :: IndexedBase("a")[n+1]
""")
def test_value(latex, expected):
    assert results(latex) == expect(expected)


@table(r"""
    a=3 \\ a^2+1=                           :: 10
    a=3 \\ b=a+1 \\ a=5 \\ ab=              :: 20
    a+1= \\ a=3 \\ a+1=                     :: a+1; 4
    a=1, b=2 \\ a+b                         :: 3
    a=2+3= \\ 2a=                           :: 5; 10
    e=2 \\ i=3 \\ e^i                       :: 8
    y=x^2 \\ x=3 \\ y=                      :: 9
    y=x^2 \\ \frac{dy}{dx}=                 :: 2*x
    x=3 \\ \frac{d}{dx}x^2=                 :: 6
    k=9 \\ \sum_{k=1}^{3}k=                 :: 6
    x_1=2 \\ x_2=5 \\ \sum_{i=1}^{2}x_i=    :: 7
    f(x)=x^2 \\ f(3)+f'(3)=                 :: 15
    f(x,y)=x-y \\ f(y,x)=                   :: y-x
    f(x)=\begin{cases}1&x<0\\2&x \geq 0\end{cases} \\ f(3)= :: 2
    y=x^3 \\ y'(2)=                         :: 12
    x=2x-3 \\ x=                            :: x
    a=b \\ b=a \\ a-b=                      :: 0
    a=\frac{1}{0} \\ 1+1=                   :: 2
""")
def test_definitions_hold_for_the_lines_below(latex, expected):
    assert results(latex) == expect(expected)


@pytest.mark.parametrize(
    ("operation", "latex", "variable", "expected"),
    [
        ("simplify", r"\frac{x^2-1}{x-1}", None, "x+1"),
        ("simplify", r"\sin^2 x+\cos^2 x", None, "1"),
        ("expand", "(x+y)^2", None, "x**2+2*x*y+y**2"),
        ("factor", "x^2-5x+6", None, "(x-2)*(x-3)"),
        ("numeric", r"\sqrt{2}", None, "1.4142135623731"),
        ("differentiate", "ax^2", None, "2*a*x"),
        ("differentiate", "ax^2", "a", "x**2"),
        ("differentiate", r"x=3 \\ y=x^2", None, "2*x"),
        ("integrate", r"\cos t", None, "sin(t)"),
        ("translate", r"\lim_{x \to 0^+} x", None, "Limit(x, x, 0, '+')"),
        ("integrate", "3", None, "3*x"),
        ("translate", r"\int_0^1 x\,dx=", None, "Integral(x, (x, 0, 1))"),
        ("solve", "x^2-5x+6=0", None, "2; 3"),
        ("solve", "x^2+1", None, "-I; I"),
        ("solve", "ax=b", None, "b/a"),
        ("solve", "ax=b", "a", "b/x"),
        ("solve", "2e=4", "e", "2"),
        ("solve", "|x-1|=2", None, "-1; 3"),
        ("solve", r"x-1=\pm 2", None, "3; -1"),
        ("solve", "x=x+1", None, ""),
        ("solve", r"\frac{x^2}{x}=0", None, ""),
        ("solve", r"\frac{x^2-1}{x-1}=2", None, ""),
        ("solve", "x^2<4", None, "Interval.open(-2, 2)"),
        ("solve", r"x+y=3 \\ x-y=1", None, "{x: 2, y: 1}"),
        ("solve", r"\begin{cases}x+y=3\\x-y=1\end{cases}", None, "{x: 2, y: 1}"),
        ("solve", r"a=3 \\ ax=6", "x", "2"),
        ("solve", r"f(x)=2x \\ f(t)=6", None, "3"),
    ],
)
def test_operation(operation, latex, variable, expected):
    assert results(latex, operation, variable) == expect(expected)


@table(r"""
    1+\frac{1}{0}                           :: division by zero: \frac{1}{0}
    a=0 \\ 2+1/a=                           :: division by zero: 1/a
    0^{-1}                                  :: division by zero: 0^{-1}
    1+\tan\frac{\pi}{2}                     :: this is undefined: \tan\frac{\pi}{2}
    \infty-\infty                           :: this is undefined: \infty-\infty
    2(3+)                                   :: something is missing: 3+
    2(3+4                                   :: a bracket is not closed: (3+4
    1+2+\ldots+n                            :: the dots leave terms unsaid: \ldots
    1+\int x                                :: the integral lacks its dx: \int x
    \sum k                                  :: limits are needed, such as k = 1 below and n above: \sum k
    a \oplus b                              :: penmath cannot calculate with “direct sum”: a\oplus b
    1+(2<3)                                 :: a number is needed here: 2<3
    \lim_{x \to 0} \frac{1}{x}              :: the limit does not exist
    \lim_{x \to \infty} \sin x              :: the limit does not exist
    \sum_{k=0}^{\infty} (-1)^k              :: no value was found
    \sum_{k=0}^{2} \frac{1}{k}              :: division by zero
    \begin{pmatrix}1&2\\2&4\end{pmatrix}^{-1} :: the matrix has no inverse
    \begin{pmatrix}1&2\end{pmatrix}^2       :: the sizes of the matrices do not fit
""")
def test_a_message_points_at_the_part(latex, expected):
    with pytest.raises(PenmathError) as caught:
        ask(latex)
    assert explain(caught.value, read_latex(latex)).startswith(expected)


@table(r"""
    2+2                                     :: 4
    \frac{2}{8}                             :: \frac{1}{4} = 0.25
    \frac{2}{6}                             :: \frac{1}{3} \approx 0.3333333333
    \sqrt{8}                                :: 2 \sqrt{2} \approx 2.828427125
    3.14 \times 2                           :: 6.28
    \int_0^1 x^x dx                         :: 0.7834305107
    x+x                                     :: 2 x
    10^{5000}                               :: 1.0 \cdot 10^{5000}
""")
def test_values_are_shown_exact_and_decimal(latex, expected):
    assert ask(latex).latex == expected


@table(r"""
    \operatorname{Var}(2x)                  :: “Var”
    \dim V                                  :: “dim”
    \sup_x x                                :: “sup”
    \Pr(A)                                  :: “Pr”
    \mathbb{E}[X]                           :: 𝔼
    2|0\rangle                              :: “ket”
    2|6                                     :: “divides”
    ab|_0^1                                 :: evaluation bar
    x\equiv 3\pmod{5}                       :: congruence
    2^{-1}\bmod 7                           :: whole number
    x\overset{?}{=}2                        :: “labelled equal”
    101_2                                   :: a variable is needed
    {}^5C                                   :: “prescripts”
    \underline{1+2}                         :: “underline”
    5'                                      :: “primed number”
    2^\top                                  :: ⊤
    1+2+\cdots+9                            :: dots
    \begin{pmatrix}1&\\&2\end{pmatrix}      :: a cell is blank
    \|\operatorname{diag}(1,2)\|            :: many norms
""")
def test_notation_with_no_value_is_refused_by_name(latex, expected):
    with pytest.raises(PenmathError, match=expected):
        ask(latex)


def test_a_quintic_has_five_roots():
    roots = results("x^5-x+1=0", "solve")
    assert [abs(complex(root**5 - root + 1)) for root in map(sympy.N, roots)] == pytest.approx(
        [0] * 5, abs=1e-9
    )


def test_a_number_factors_into_primes():
    assert [ask(n, "factor").values[0].sympy for n in ("360", "7", "-6")] == ["2**3*3**2*5", "7", "-1*2*3"]


def test_a_label_is_never_run_as_code(tmp_path):
    code = Node(f"open({str(tmp_path / 'made')!r}, 'w')")
    for tree in (code, Node("CALL", (code, Node("1"))), Node("APPLY", (code, Node("1")))):
        assert answer(Question(Operation.CHECK, (tree,))).findings[0].verdict == "unknown"
        for operation in set(Operation) - {Operation.CHECK}:
            with pytest.raises(PenmathError):
                answer(Question(operation, (tree,), variable=code.head))
    assert list(tmp_path.iterdir()) == []
