"""Typst, AsciiMath, plain Unicode and Word's OMML, each written from a reading's MathML.

Every grammar has templates for MathML, so a user's grammar gets these notations without more of its own.
`mathml.py` reads the many ways in which MathML can say a thing into the few nodes of `nodes.py`, and each
writer is one walk over those.
"""
