"""The vocabulary: every symbol that the recogniser knows, by its LaTeX label."""

import string
import unicodedata


def _table(pairs: str) -> dict[str, str]:
    words = pairs.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK = _table(r"""
    \alpha α  \beta β  \gamma γ  \delta δ  \epsilon ϵ  \zeta ζ  \eta η  \theta θ  \iota ι  \kappa κ
    \lambda λ  \mu μ  \nu ν  \xi ξ  \pi π  \rho ρ  \sigma σ  \tau τ  \upsilon υ  \phi ϕ  \chi χ  \psi ψ
    \omega ω  \Gamma Γ  \Delta Δ  \Theta Θ  \Lambda Λ  \Xi Ξ  \Pi Π  \Sigma Σ  \Upsilon Υ  \Phi Φ
    \Psi Ψ  \Omega Ω
""")
LETTERLIKE = _table(r"""
    \partial ∂  \nabla ∇  \infty ∞  \hbar ℏ  \ell ℓ  \emptyset ∅
    \mathbb{N} ℕ  \mathbb{Z} ℤ  \mathbb{Q} ℚ  \mathbb{R} ℝ  \mathbb{C} ℂ
""")
FUNCTIONS = _table(r"\sin sin  \cos cos  \tan tan  \log log  \lim lim")
"""The names that the corpus marks as one symbol. Grammars spell the others letter by letter."""
LARGE_OPERATORS = _table(r"\sum ∑  \prod ∏  \int ∫  \iint ∬  \oint ∮  \sqrt √")
OPERATORS = _table(r"""
    + +  - −  / /  \pm ±  \mp ∓  \times ×  \div ÷  \cdot ⋅  \circ ∘  \ast ∗  \oplus ⊕  \otimes ⊗
    \cup ∪  \cap ∩  \forall ∀  \exists ∃  \neg ¬  \wedge ∧  \vee ∨
""")
RELATIONS = _table(r"""
    = =  \neq ≠  \approx ≈  \equiv ≡  \sim ∼  \propto ∝  < <  > >  \leq ≤  \geq ≥  \ll ≪  \gg ≫  \perp ⊥
    \in ∈  \notin ∉  \subset ⊂  \subseteq ⊆  \supset ⊃
    \rightarrow →  \leftarrow ←  \mapsto ↦  \Rightarrow ⇒  \Leftrightarrow ⇔
""")
BRACKETS = _table(r"""
    ( (  ) )  [ [  ] ]  \{ {  \} }  \langle ⟨  \rangle ⟩  \lfloor ⌊  \rfloor ⌋  \lceil ⌈  \rceil ⌉  | |
""")
PUNCTUATION = _table(r", ,  . .  : :  ; ;  ! !  \prime ′  \% %  \ldots …")

ACCENTS = {r"\hat": r"\wedge", r"\bar": "-", r"\tilde": r"\sim", r"\dot": ".", r"\vec": r"\rightarrow"}
"""An accent is the symbol of the same shape, standing above its base."""

TEXT: dict[str, str] = (
    {character: character for character in string.digits + string.ascii_letters}
    | GREEK
    | LETTERLIKE
    | FUNCTIONS
    | LARGE_OPERATORS
    | OPERATORS
    | RELATIONS
    | BRACKETS
    | PUNCTUATION
)
"""Each label's Unicode text."""

LABELS = tuple(TEXT)


def text(label: str) -> str:
    """A symbol's Unicode text, also for one that a writer has taught. Failing that, its label."""
    if label in TEXT or not label.startswith("\\"):
        return TEXT.get(label, label)
    from latex2mathml.symbols_parser import convert_symbol

    code = convert_symbol(label)
    return chr(int(code, 16)) if code else label


def name(label: str) -> str:
    """Words by which to search for a symbol, such as "greek small letter alpha"."""
    shown = text(label)
    return unicodedata.name(shown, shown).lower() if len(shown) == 1 else shown
