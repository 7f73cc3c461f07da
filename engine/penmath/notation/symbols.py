"""The vocabulary: every symbol that the recogniser knows, by its LaTeX label."""

import string
import unicodedata


def table(pairs: str) -> dict[str, str]:
    words = pairs.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK = table(r"""
    \alpha α  \beta β  \gamma γ  \delta δ  \epsilon ϵ  \zeta ζ  \eta η  \theta θ  \iota ι  \kappa κ
    \lambda λ  \mu μ  \nu ν  \xi ξ  \pi π  \rho ρ  \sigma σ  \tau τ  \upsilon υ  \phi ϕ  \chi χ  \psi ψ
    \omega ω  \Gamma Γ  \Delta Δ  \Theta Θ  \Lambda Λ  \Xi Ξ  \Pi Π  \Sigma Σ  \Upsilon Υ  \Phi Φ
    \Psi Ψ  \Omega Ω  \varpi ϖ  \varsigma ς
""")
BLACKBOARD = table(r"""
    \mathbb{N} ℕ  \mathbb{Z} ℤ  \mathbb{Q} ℚ  \mathbb{R} ℝ  \mathbb{C} ℂ  \mathbb{E} 𝔼  \mathbb{F} 𝔽
    \mathbb{I} 𝕀  \mathbb{K} 𝕂  \mathbb{P} ℙ  \mathbb{S} 𝕊  \mathbb{W} 𝕎
""")
CALLIGRAPHIC = table(r"""
    \mathcal{A} 𝒜  \mathcal{B} ℬ  \mathcal{C} 𝒞  \mathcal{D} 𝒟  \mathcal{E} ℰ  \mathcal{F} ℱ  \mathcal{G} 𝒢
    \mathcal{H} ℋ  \mathcal{L} ℒ  \mathcal{M} ℳ  \mathcal{N} 𝒩  \mathcal{O} 𝒪  \mathcal{P} 𝒫  \mathcal{R} ℛ
    \mathcal{S} 𝒮  \mathcal{T} 𝒯
""")
_SIGNS_THAT_STAND_ALONE = table(r"""
    \partial ∂  \nabla ∇  \infty ∞  \hbar ℏ  \ell ℓ  \emptyset ∅  \aleph ℵ
    \# #  \dagger †  \top ⊤  \angle ∠  \square □
""")
LETTERLIKE = _SIGNS_THAT_STAND_ALONE | BLACKBOARD | CALLIGRAPHIC
FUNCTIONS = table(r"\sin sin  \cos cos  \tan tan  \log log  \lim lim")
"""The names that the corpus marks as one symbol. Grammars spell the others letter by letter."""
LIGATURES = table(r"""
    \ln ln  \exp exp  \max max  \min min  \det det  \dim dim  \deg deg  \gcd gcd  \ker ker  \sup sup  \inf inf
    \arg arg  \cot cot  \sec sec  \sinh sinh  \cosh cosh  \tanh tanh  \bmod mod
    \operatorname{Var} Var  \operatorname{Cov} Cov  \operatorname{tr} tr  \operatorname{Re} Re
    \operatorname{Im} Im  dx dx  dy dy  dt dt
""")
"""Letters that a hasty pen joins. A stroke has one symbol, so letters that share a stroke are one symbol."""
LARGE_OPERATORS = table(r"\sum ∑  \prod ∏  \int ∫  \iint ∬  \oint ∮  \sqrt √")
OPERATORS = table(r"""
    + +  - −  / /  \pm ±  \mp ∓  \times ×  \div ÷  \cdot ⋅  \circ ∘  \ast ∗  \oplus ⊕  \otimes ⊗
    \cup ∪  \cap ∩  \forall ∀  \exists ∃  \neg ¬  \wedge ∧  \vee ∨
    \odot ⊙  \ominus ⊖  \boxtimes ⊠  \bullet ∙  \setminus ∖
""")
RELATIONS = table(r"""
    = =  \neq ≠  \approx ≈  \equiv ≡  \sim ∼  \propto ∝  < <  > >  \leq ≤  \geq ≥  \ll ≪  \gg ≫  \perp ⊥
    \in ∈  \notin ∉  \subset ⊂  \subseteq ⊆  \supset ⊃
    \rightarrow →  \leftarrow ←  \mapsto ↦  \Rightarrow ⇒  \Leftrightarrow ⇔
    \simeq ≃  \cong ≅  \doteq ≐  \triangleq ≜  \not\equiv ≢  \nmid ∤  \subsetneq ⊊  \supseteq ⊇  \ni ∋
    \vdash ⊢  \Vdash ⊩  \models ⊨  \leftrightarrow ↔  \Leftarrow ⇐  \hookrightarrow ↪  \rightsquigarrow ⇝
    \rightleftharpoons ⇌  \uparrow ↑  \downarrow ↓  \therefore ∴  \because ∵
""")
BRACKETS = table(r"""
    ( (  ) )  [ [  ] ]  \{ {  \} }  \langle ⟨  \rangle ⟩  \lfloor ⌊  \rfloor ⌋  \lceil ⌈  \rceil ⌉  | |
""")
PUNCTUATION = table(r", ,  . .  : :  ; ;  ! !  \prime ′  \% %  \ldots …  \cdots ⋯  \vdots ⋮  \ddots ⋱  ? ?")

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
    | LIGATURES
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
