"""Scans many plainly written numbers at once, with a state machine that numpy steps."""

from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache

import numpy as np
from numpy.typing import NDArray

from nkf.host.logs.cells import WIDEST_CELL, Cells

_MOST_DIGITS = 19  # that always fit in 64 bits
_MOST_EXPONENT_DIGITS = 4
_EXACT_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


class _State(IntEnum):
    """What the last character was."""

    START = 0
    PLUS = auto()
    MINUS = auto()
    WHOLE_DIGIT = auto()
    LEADING_MARK = auto()
    MARK = auto()
    FRACTION_DIGIT = auto()
    E = auto()
    EXPONENT_PLUS = auto()
    EXPONENT_MINUS = auto()
    EXPONENT_DIGIT = auto()
    END = auto()
    REJECTED = auto()


@dataclass(frozen=True)
class Decimals:
    """For each cell, the number ±significand × 10^exponent."""

    is_blank: NDArray[np.bool_]
    is_plain: NDArray[np.bool_]
    """Written as C would print it, apart from the decimal mark and spaces around it."""
    fits: NDArray[np.bool_]
    """Plain, and short enough for the fields below to be right."""
    is_negative: NDArray[np.bool_]
    significand: NDArray[np.uint64]
    exponent: NDArray[np.int64]

    def floats(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The values, and which of them are correctly rounded.

        Where the significand and the power of ten are both exact doubles, one multiplication or
        division rounds just once (Clinger's fast path). So does converting a whole number.
        """
        size = np.abs(self.exponent)
        are_both_exact = (self.significand <= 2**53) & (size < len(_EXACT_POWERS_OF_TEN))
        is_exact = self.fits & (are_both_exact | (size == 0))
        power = _EXACT_POWERS_OF_TEN.take(size, mode="clip")
        signed = self.significand.astype(np.float64) * (1.0 - 2.0 * self.is_negative)
        return np.where(self.exponent > 0, signed * power, signed / power), is_exact


def scan(cells: Cells, decimal_mark: str) -> Decimals:
    """With an empty `decimal_mark`, numbers that have one are not plain."""
    characters = cells.characters()
    transitions = _transitions(decimal_mark)
    states = np.empty_like(characters)
    state = np.zeros(len(cells), np.uint8)
    for position, character in enumerate(characters):
        state = states[position] = transitions.take(state * np.uint16(256) + character)
    final = transitions.take(state * np.uint16(256) + np.uint16(ord(" ")))

    def where(state: _State) -> NDArray[np.bool_]:
        return states == state.value

    in_fraction, in_exponent = where(_State.FRACTION_DIGIT), where(_State.EXPONENT_DIGIT)
    in_significand = where(_State.WHOLE_DIGIT) | in_fraction
    exponent = _integers(characters, in_exponent).view(np.int64)
    exponent[_count(where(_State.EXPONENT_MINUS)) > 0] *= -1
    is_whole_cell = cells.lengths <= WIDEST_CELL
    is_plain = is_whole_cell & (final == _State.END.value)
    is_short = _count(in_significand) <= _MOST_DIGITS
    return Decimals(
        is_blank=is_whole_cell & (final == _State.START.value),
        is_plain=is_plain,
        fits=is_plain & is_short & (_count(in_exponent) <= _MOST_EXPONENT_DIGITS),
        is_negative=_count(where(_State.MINUS)) > 0,
        significand=_integers(characters, in_significand),
        exponent=exponent - _count(in_fraction),
    )


def _count(chosen: NDArray[np.bool_]) -> NDArray[np.uint8]:
    return chosen.view(np.uint8).sum(axis=0, dtype=np.uint8)


def _integers(characters: NDArray[np.uint8], chosen: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """The number that the chosen digits of each cell spell, by Horner's rule."""
    result = np.zeros(characters.shape[1], np.uint64)
    for character, is_digit in zip(characters, chosen, strict=True):
        if is_digit.any():
            result *= is_digit * np.uint8(9) + np.uint8(1)
            result += is_digit * (character - np.uint8(ord("0")))
    return result


@cache
def _transitions(mark: str) -> NDArray[np.uint8]:
    """The next state, at 256 × state + character."""
    s, digit = _State, "0123456789"
    unsigned = {digit: s.WHOLE_DIGIT, mark: s.LEADING_MARK}
    fraction = {digit: s.FRACTION_DIGIT, "eE": s.E, " ": s.END}
    grammar = {
        s.START: {" ": s.START, "+": s.PLUS, "-": s.MINUS, **unsigned},
        s.PLUS: unsigned,
        s.MINUS: unsigned,
        s.WHOLE_DIGIT: {digit: s.WHOLE_DIGIT, mark: s.MARK, "eE": s.E, " ": s.END},
        s.LEADING_MARK: {digit: s.FRACTION_DIGIT},
        s.MARK: fraction,
        s.FRACTION_DIGIT: fraction,
        s.E: {"+": s.EXPONENT_PLUS, "-": s.EXPONENT_MINUS, digit: s.EXPONENT_DIGIT},
        s.EXPONENT_PLUS: {digit: s.EXPONENT_DIGIT},
        s.EXPONENT_MINUS: {digit: s.EXPONENT_DIGIT},
        s.EXPONENT_DIGIT: {digit: s.EXPONENT_DIGIT, " ": s.END},
        s.END: {" ": s.END},
    }
    table = np.full((len(s), 256), s.REJECTED.value, np.uint8)
    for state, moves in grammar.items():
        for characters, following in moves.items():
            table[state, list(characters.encode())] = following
    return table.ravel()
