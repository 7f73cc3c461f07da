"""What people write between their formulas, and the small formulas that sentences and margins hold."""

from random import Random

_SHORT = """is is is a a the the the of of of and and and if if for for for or or so then then to to in as by
by we we be let let with where are has at on it an not all any iff get that that from i.e. e.g. but since
when thus hence have gives some use now mod also can its no"""
_LONG = """therefore because suppose assume solve find show prove proof theorem lemma definition example note
solution equation function integral derivative matrix vector basis space linear system value values root
limit series sum constant number integer prime divisor point line plane angle area force energy mass speed
time field group ring map set open closed bounded continuous positive zero unique exists every which this
follows implies using substitute multiply divide both sides case step answer check true false even odd
order degree form term rule condition initial result similarly consider given define means holds
eigenvalue probability mean random normal converges independent maximum minimum otherwise does must will"""
_OPENINGS = "So So, Then Let Thus Thus, Hence If Now But and or Therefore Proof: Eg: Ex. Note: Def: Sol. i.e."
_OPENINGS += " E.g. Q. Pf: N.B. where Since For Also Ans: Check: Claim: We Lemma: Step Case"

_JOINTS = "or or or or and and and & & & if if for for so then where with as when iff is in by to"

_SHORT_WORDS, _LONG_WORDS = _SHORT.split(), _LONG.split()
_LETTERS = [*"aabbcdffgkmnnpqrstuvxxxyyzAABCDEFGHLMNPRSTUVX", r"\alpha", r"\theta", r"\lambda", r"\delta"]
_LETTERS += [r"\phi", r"\mu", r"\rho", r"\omega", r"\epsilon", r"\mathbb{R}", r"\mathbb{Z}"]


def draw_words(count: int, random: Random) -> list[str]:
    words = [random.choice(_SHORT_WORDS if random.random() < 0.58 else _LONG_WORDS) for _ in range(count)]
    if random.random() < 0.25:
        words[0] = words[0].capitalize()
    if random.random() < 0.2:
        words[-1] += random.choice(".,,:")
    for place in range(1, count - 1):
        if random.random() < 0.12:  # Between two words, this letter is hardly ever a variable.
            words[place] = "a"
    if count > 1 and random.random() < 0.07:
        words[0], words[-1] = f"({words[0]}", f"{words[-1]})"
    return words


def draw_opening(random: Random) -> str:
    """A word that begins a line of working."""
    return random.choice(_OPENINGS.split())


def draw_joint(random: Random) -> str:
    """A word between two formulas."""
    return random.choice(_JOINTS.split())


def draw_item(random: Random) -> str:
    """The number of an exercise or of a list's item."""
    return random.choice(("({})", "({})", "{})", "{}.")).format(random.choice([*"aabbcd112234", "i", "ii"]))


def draw_number(random: Random) -> str:
    return str(
        random.choice((0, 1, 1, 2, 3, random.randrange(10), random.randrange(50), -random.randint(1, 9)))
    )


def draw_name(random: Random) -> str:
    """The LaTeX of a single quantity, such as x, a_1 or f(t)."""
    one, other = random.choice(_LETTERS), random.choice("ijknx012")
    forms = (one, f"{one}_{{{other}}}", f"{one}^{{{other}}}", f"{one}({other})", draw_number(random))
    return random.choices(forms, (9, 4, 1.5, 2, 2))[0]


def draw_term(random: Random) -> str:
    """The LaTeX of a short expression."""
    first, second, number = draw_name(random), draw_name(random), random.randint(2, 12)
    sign, letter = random.choice("++--"), random.choice(_LETTERS)
    forms = (
        draw_number(random),
        first,
        f"{number} {letter}",
        f"{first} {sign} {second}",
        f"{number} {letter} {sign} {random.randint(1, 20)}",
        f"{letter} {random.choice(_LETTERS)}",
        rf"\frac{{{first}}}{{{second}}}",
    )
    return random.choices(forms, (6, 3, 2, 3, 2, 1, 1))[0]


def draw_statement(random: Random) -> str:
    """The LaTeX of a short equation or condition, such as x = 2."""
    relation = random.choices(("=", "<", ">", r"\leq", r"\neq", r"\in", r"\rightarrow"), (24, *[1] * 6))[0]
    left = draw_name(random) if random.random() < 0.7 else draw_term(random)
    return f"{left} {relation} {draw_term(random)}"


def draw_modulus(random: Random) -> str:
    return rf"(\bmod {random.choice('nmp357')})"


def draw_large_operator(random: Random) -> str:
    """The LaTeX of a sum or an integral with its limits."""
    if random.random() < 0.4:
        return rf"\int_{{{draw_name(random)}}}^{{{draw_name(random)}}}"
    upper = random.choice(("n", "N", "n-1", "N-1", "k+1", r"\infty", draw_name(random)))
    return rf"\sum\limits_{{{random.choice('ijkn')} = {random.choice('01')}}}^{{{upper}}}"


def draw_matrix(random: Random, rows: int) -> str:
    columns = random.choice((1, 1, 2, 2, 3, 3, rows, rows + 1, 2 * rows))
    entry = random.choices((draw_number, draw_name, draw_term), (7, 2, 1 if columns < 4 else 0))[0]
    cells = r" \\ ".join(" & ".join(entry(random) for _ in range(columns)) for _ in range(rows))
    name = random.choice(("bmatrix", "bmatrix", "pmatrix"))
    return rf"\begin{{{name}}} {cells} \end{{{name}}}"


def draw_row_operation(random: Random) -> str:
    one, other = random.sample("123", 2)
    return rf"{random.choice(['', 2, 3, 5])} R_{one} {random.choice('+-')} R_{other} \rightarrow R_{one}"
