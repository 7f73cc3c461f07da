"""Sets of strokes as bit vectors (section 4.2.3).

A stroke keeps its bit, its *slot*, for as long as it is on the page, so a set's bits survive edits.
Kernels pass a set by value, as four words; arrays hold one set a row.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from penmath._support.compiled import primitive, subroutine

WORDS = 4
SLOTS = 64 * WORDS

Bits: TypeAlias = tuple[Any, Any, Any, Any]
BitRows: TypeAlias = NDArray[np.uint64]

ZERO, ONE = np.uint64(0), np.uint64(1)
NOTHING = (ZERO, ZERO, ZERO, ZERO)


def plain_trailing_zeros(word: Any) -> int:
    """The position of a word's lowest set bit."""
    return (int(word) & -int(word)).bit_length() - 1


trailing_zeros = primitive(numbers.trailing_zeros, plain_trailing_zeros)


def rows_of(sets: Iterable[int]) -> BitRows:
    """Sets given as Python integers, one bit a slot, as rows of words."""
    packed = bytearray().join(bits.to_bytes(8 * WORDS, "little") for bits in sets)
    return np.frombuffer(packed, "<u8").reshape(-1, WORDS)


def pack(members: NDArray[np.bool_]) -> BitRows:
    """Turn a last axis of SLOTS truth values into words."""
    return np.packbits(members, axis=-1, bitorder="little").view("<u8")


def unpack(rows: BitRows) -> NDArray[np.bool_]:
    return np.unpackbits(rows.view(np.uint8), axis=-1, bitorder="little").view(np.bool_)


@subroutine
def load(rows: BitRows, row: int) -> Bits:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]


@subroutine
def only(slot: int) -> Bits:
    word, bit = slot >> 6, ONE << np.uint64(slot & 63)
    return (
        bit if word == 0 else ZERO,
        bit if word == 1 else ZERO,
        bit if word == 2 else ZERO,
        bit if word == 3 else ZERO,
    )


@subroutine
def union(a: Bits, b: Bits) -> Bits:
    return a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]


@subroutine
def without(a: Bits, b: Bits) -> Bits:
    return a[0] & ~b[0], a[1] & ~b[1], a[2] & ~b[2], a[3] & ~b[3]


@subroutine
def meets(a: Bits, b: Bits) -> bool:
    return bool(a[0] & b[0] | a[1] & b[1] | a[2] & b[2] | a[3] & b[3])


@subroutine
def within(a: Bits, b: Bits) -> bool:
    return not (a[0] & ~b[0] | a[1] & ~b[1] | a[2] & ~b[2] | a[3] & ~b[3])


@subroutine
def lowest(a: Bits) -> int:
    """The first slot of a set; -1 if it is empty."""
    for word in range(WORDS):
        if a[word]:
            return 64 * word + int(np.int64(trailing_zeros(a[word])))
    return -1


@subroutine
def mix(a: Any, b: Any) -> Any:
    """A 64-bit hash of two numbers."""
    mixed = (np.uint64(a) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(b)) * np.uint64(0xD6E8FEB86659FD93)
    return (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93) ^ (mixed >> np.uint64(29))
