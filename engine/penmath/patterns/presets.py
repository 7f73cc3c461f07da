"""Ready-made patterns for what forms commonly ask."""

_DAY = r"(?P<day>0?[1-9]|[12][0-9]|3[01])"
_MONTH = r"(?P<month>0?[1-9]|1[0-2])"

PRESETS = {
    "Number": r"-?[0-9]+(?:[.,][0-9]+)?",
    "Fraction": (
        r"-?(?:\\frac\{(?P<numerator>[0-9]+)\}\{(?P<denominator>[0-9]+)\}"
        r"|(?P<numerator>[0-9]+)/(?P<denominator>[0-9]+))"
    ),
    # Without back-references, the way to ask for the same separator twice is to list each.
    "Date": rf"{_DAY}(?:\.{_MONTH}\.|/{_MONTH}/|-{_MONTH}-)(?P<year>(?:[0-9]{{2}}){{1,2}})",
    "Amount": r"(?P<currency>[$£])?(?P<whole>[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.(?P<cents>[0-9]{2}))?",
}
