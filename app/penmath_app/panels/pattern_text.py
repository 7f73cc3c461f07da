"""The sentences in which the Pattern panel describes a result."""

import math

from penmath.decoding.inspection import Decoding
from penmath_app.model.pattern_query import PatternResult

MAX_SHOWN = 300
"""Characters of a decoded text."""
MAX_EDITS_SHOWN = 8
CONTEXT = 8
"""Characters that a shortened runner-up keeps before its first difference."""


def describe_odds(result: PatternResult, reading: Decoding | None, method: str) -> str:
    """How likely a reading is, beside the best path."""
    free = result.free
    if free is None or result.milliseconds is None:
        return ""
    if reading is None:
        beam = " in the beam" if method == "beam" else ""
        return f"No path{beam} matches. The best path reads “{free.text[:MAX_SHOWN]}”."
    own = f"p = {probability(reading.log_prob)} ({probability(reading.total_log_prob)} over all paths)"
    if reading.text == free.text:
        return f"{own}, the best path itself"
    return f"{own}, against {probability(free.log_prob)} for “{free.text[:MAX_SHOWN]}”"


def from_difference(text: str, best: str) -> str:
    """A long runner-up from just before its first difference, which would otherwise be out of sight."""
    parting = next((at for at in range(len(text) + 1) if text[at : at + 1] != best[at : at + 1]), 0)
    return "…" + text[parting - CONTEXT :] if parting > 2 * CONTEXT else text


def probability(log_prob: float) -> str:
    """A probability from its logarithm, also where it is too small for a float."""
    if log_prob > math.log(1e-3):
        return f"{math.exp(log_prob):.3g}"
    exponent, fraction = divmod(log_prob / math.log(10), 1)
    return f"{10**fraction:.1f}e{exponent:.0f}"


def describe_distance(result: PatternResult) -> str:
    """How far the free reading is from the pattern, edit by edit."""
    if not (result.tolerant and result.free):
        return ""
    text, match = f"“{result.free.text[:MAX_SHOWN]}”", result.match
    if match is None:
        return f"{text} is further from the pattern than the errors allowed."
    if not match.edits:
        return f"{text} fits the pattern as it is."
    count = len(match.edits)
    lines = [f"{text} is {count} error{'s' * (count > 1)} from “{match.corrected[:MAX_SHOWN]}”:"]
    lines += [f"  • {edit}" for edit in match.edits[:MAX_EDITS_SHOWN]]
    return "\n".join(lines + ["  …"] * (count > MAX_EDITS_SHOWN))
