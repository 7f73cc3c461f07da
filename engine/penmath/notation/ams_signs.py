"""The signs of LaTeX, amsmath and amssymb that the network has no label for, each with its Unicode text.

Where several commands have one character, the usual one comes first.
"""

from penmath.notation.symbols import table


def _variants(triples: str) -> dict[str, tuple[str, str]]:
    words = triples.split()
    return dict(zip(words[::3], zip(words[1::3], words[2::3], strict=True), strict=True))


VARIANTS = _variants(r"""
    \varepsilon ε \epsilon  \vartheta ϑ \theta  \varkappa ϰ \kappa  \varrho ϱ \rho  \varphi φ \phi
    \varGamma 𝛤 \Gamma  \varDelta 𝛥 \Delta  \varTheta 𝛩 \Theta  \varLambda 𝛬 \Lambda  \varXi 𝛯 \Xi
    \varPi 𝛱 \Pi  \varSigma 𝛴 \Sigma  \varUpsilon 𝛶 \Upsilon  \varPhi 𝛷 \Phi  \varPsi 𝛹 \Psi
    \varOmega 𝛺 \Omega  \imath ı i  \jmath ȷ j  \hslash ℏ \hbar  \varnothing ∅ \emptyset  \Box □ \square
    \triangle △ \Delta  \bigtriangleup △ \Delta  \intercal ⊺ \top  \bot ⊥ \perp
    \le ≤ \leq  \leqslant ⩽ \leq  \leqq ≦ \leq  \ge ≥ \geq  \geqslant ⩾ \geq  \geqq ≧ \geq  \ne ≠ \neq
    \thicksim ∼ \sim  \thickapprox ≈ \approx  \varpropto ∝ \propto  \owns ∋ \ni  \vDash ⊨ \models
    \subsetneqq ⫋ \subsetneq  \varsubsetneq ⊊ \subsetneq  \varsubsetneqq ⫋ \subsetneq  \nshortmid ∤ \nmid
    \to → \rightarrow  \longrightarrow ⟶ \rightarrow  \gets ← \leftarrow  \longleftarrow ⟵ \leftarrow
    \longleftrightarrow ⟷ \leftrightarrow  \longmapsto ⟼ \mapsto  \leadsto ⇝ \rightsquigarrow
    \implies ⟹ \Rightarrow  \Longrightarrow ⟹ \Rightarrow  \impliedby ⟸ \Leftarrow
    \Longleftarrow ⟸ \Leftarrow  \iff ⟺ \Leftrightarrow  \Longleftrightarrow ⟺ \Leftrightarrow
    \land ∧ \wedge  \lor ∨ \vee  \lnot ¬ \neg  \backslash \ \setminus  \smallsetminus ∖ \setminus
    \bigcup ⋃ \cup  \bigcap ⋂ \cap  \bigoplus ⨁ \oplus  \bigotimes ⨂ \otimes  \bigwedge ⋀ \wedge
    \bigvee ⋁ \vee  \smallint ∫ \int  \intop ∫ \int  \cdotp ⋅ \cdot  \centerdot ⋅ \cdot  \ldotp . .
    \dots … \ldots  \dotsc … \ldots  \dotso … \ldots  \dotsb ⋯ \cdots  \dotsi ⋯ \cdots  \dotsm ⋯ \cdots
    \colon : :  \mid ∣ |  \shortmid ∣ |  \vert | |  \lvert | |  \rvert | |  \arrowvert | |  \bracevert | |
    \lbrace { \{  \rbrace } \}  \lbrack [ [  \rbrack ] ]  \lgroup ⟮ (  \rgroup ⟯ )
""")
"""Other forms and names of the vocabulary's symbols: each one's text, and the label that it stands for."""

LETTERS = table(r"""
    \beth ℶ  \gimel ℷ  \daleth ℸ  \digamma ϝ  \eth ð  \mho ℧  \wp ℘  \Finv Ⅎ  \Game ⅁  \Bbbk 𝕜  \complement ∁
    \flat ♭  \natural ♮  \sharp ♯  \clubsuit ♣  \diamondsuit ♢  \heartsuit ♡  \spadesuit ♠  \bigstar ★
    \blacksquare ■  \lozenge ◊  \Diamond ◊  \blacklozenge ⧫  \blacktriangle ▴  \blacktriangledown ▾
    \triangledown ▿  \measuredangle ∡  \sphericalangle ∢  \backprime ‵  \diagup ╱  \diagdown ╲  \surd √
    \circledS Ⓢ  \circledR ®  \checkmark ✓  \maltese ✠  \yen ¥  \pounds £  \S §  \P ¶  \$ $  \& &  \_ _
    \nexists ∄  \ulcorner ⌜  \urcorner ⌝  \llcorner ⌞  \lrcorner ⌟  \lmoustache ⎰  \rmoustache ⎱
""")
"""Those that stand by themselves, as a letter does."""

OPERATORS = table(r"""
    \star ⋆  \diamond ⋄  \bigcirc ◯  \ddagger ‡  \wr ≀  \amalg ⨿  \sqcap ⊓  \sqcup ⊔  \uplus ⊎  \oslash ⊘
    \triangleleft ◁  \triangleright ▷  \bigtriangledown ▽  \boxdot ⊡  \boxplus ⊞  \boxminus ⊟  \veebar ⊻
    \barwedge ⊼  \doublebarwedge ⩞  \Cup ⋓  \doublecup ⋓  \Cap ⋒  \doublecap ⋒  \curlywedge ⋏  \curlyvee ⋎
    \leftthreetimes ⋋  \rightthreetimes ⋌  \dotplus ∔  \circledcirc ⊚  \circledast ⊛  \circleddash ⊝
    \divideontimes ⋇  \ltimes ⋉  \rtimes ⋊  \And &
""")

LARGE_OPERATORS = table(r"\coprod ∐  \biguplus ⨄  \bigodot ⨀  \bigsqcup ⨆")
INTEGRALS = table(r"\iiint ∭  \iiiint ⨌  \idotsint ∫⋯∫")
DOUBLE_BARS = table(r"\| ‖  \Vert ‖  \lVert ‖  \rVert ‖  \Arrowvert ‖")

RELATIONS = table(r"""
    \parallel ∥  \shortparallel ∥  \nparallel ∦  \nshortparallel ∦  \dashv ⊣  \Vvdash ⊪  \nvdash ⊬  \nVdash ⊮
    \nvDash ⊭  \nVDash ⊯  \asymp ≍  \smile ⌣  \smallsmile ⌣  \frown ⌢  \smallfrown ⌢  \bowtie ⋈  \Join ⨝
    \between ≬  \pitchfork ⋔  \backepsilon ϶  \multimap ⊸  \circeq ≗  \eqcirc ≖  \doteqdot ≑  \Doteq ≑
    \risingdotseq ≓  \fallingdotseq ≒  \bumpeq ≏  \Bumpeq ≎  \backsim ∽  \backsimeq ⋍  \eqsim ≂  \approxeq ≊
    \nsim ≁  \ncong ≇

    \lesssim ≲  \gtrsim ≳  \lessapprox ⪅  \gtrapprox ⪆  \eqslantless ⪕  \eqslantgtr ⪖  \lessgtr ≶  \gtrless ≷
    \lesseqgtr ⋚  \gtreqless ⋛  \lesseqqgtr ⪋  \gtreqqless ⪌  \lll ⋘  \llless ⋘  \ggg ⋙  \gggtr ⋙  \lessdot ⋖
    \gtrdot ⋗  \nless ≮  \ngtr ≯  \nleq ≰  \ngeq ≱  \nleqslant ⩽̸  \ngeqslant ⩾̸  \nleqq ≦̸  \ngeqq ≧̸  \lneq ⪇
    \gneq ⪈  \lneqq ≨  \gneqq ≩  \lvertneqq ≨  \gvertneqq ≩  \lnsim ⋦  \gnsim ⋧  \lnapprox ⪉  \gnapprox ⪊

    \prec ≺  \succ ≻  \preceq ⪯  \succeq ⪰  \preccurlyeq ≼  \succcurlyeq ≽  \curlyeqprec ⋞  \curlyeqsucc ⋟
    \precsim ≾  \succsim ≿  \precapprox ⪷  \succapprox ⪸  \nprec ⊀  \nsucc ⊁  \npreceq ⋠  \nsucceq ⋡
    \precneqq ⪵  \succneqq ⪶  \precnsim ⋨  \succnsim ⋩  \precnapprox ⪹  \succnapprox ⪺

    \sqsubset ⊏  \sqsupset ⊐  \sqsubseteq ⊑  \sqsupseteq ⊒  \Subset ⋐  \Supset ⋑  \subseteqq ⫅  \supseteqq ⫆
    \supsetneq ⊋  \varsupsetneq ⊋  \supsetneqq ⫌  \varsupsetneqq ⫌  \nsubseteq ⊈  \nsupseteq ⊉
    \nsubseteqq ⫅̸  \nsupseteqq ⫆̸

    \vartriangle ▵  \vartriangleleft ⊲  \lhd ⊲  \vartriangleright ⊳  \rhd ⊳  \trianglelefteq ⊴  \unlhd ⊴
    \trianglerighteq ⊵  \unrhd ⊵  \ntriangleleft ⋪  \ntriangleright ⋫  \ntrianglelefteq ⋬  \ntrianglerighteq ⋭
    \blacktriangleleft ◀  \blacktriangleright ▶

    \nearrow ↗  \searrow ↘  \nwarrow ↖  \swarrow ↙  \updownarrow ↕  \Uparrow ⇑  \Downarrow ⇓  \Updownarrow ⇕
    \hookleftarrow ↩  \twoheadrightarrow ↠  \twoheadleftarrow ↞  \rightarrowtail ↣  \leftarrowtail ↢
    \leftleftarrows ⇇  \rightrightarrows ⇉  \upuparrows ⇈  \downdownarrows ⇊  \leftrightarrows ⇆
    \rightleftarrows ⇄  \Rrightarrow ⇛  \Lleftarrow ⇚  \Lsh ↰  \Rsh ↱  \looparrowleft ↫  \looparrowright ↬
    \circlearrowleft ↺  \circlearrowright ↻  \curvearrowleft ↶  \curvearrowright ↷  \leftrightsquigarrow ↭
    \dashrightarrow ⇢  \dasharrow ⇢  \dashleftarrow ⇠  \nleftarrow ↚  \nrightarrow ↛  \nleftrightarrow ↮
    \nLeftarrow ⇍  \nRightarrow ⇏  \nLeftrightarrow ⇎  \leftharpoonup ↼  \leftharpoondown ↽  \rightharpoonup ⇀
    \rightharpoondown ⇁  \leftrightharpoons ⇋  \upharpoonleft ↿  \upharpoonright ↾  \restriction ↾
    \downharpoonleft ⇃  \downharpoonright ⇂
""")

ACCENTS = table(
    r"\check ˇ  \breve ˘  \acute ´  \grave `  \mathring ˚  \overleftarrow ←  \overleftrightarrow ↔"
)

NAMES = {
    f"\\{name}": name
    for name in "arccos arcsin arctan coth csc hom lg Pr injlim projlim varinjlim varprojlim".split()  # noqa: SIM905
} | {r"\liminf": "lim inf", r"\limsup": "lim sup", r"\varliminf": "lim inf", r"\varlimsup": "lim sup"}
