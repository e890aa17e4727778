"""What scipy.ndimage's boundary modes mean, in terms of the library's rules."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._library import Array
from ._scipy_arguments import ArgumentError


class Mode(NamedTuple):
    name: str
    rule: str  # for the coefficients outside the grid
    filter_rule: str  # for the prefilter
    padding: int = 0  # the samples that scipy adds at each end of each axis, before its prefilter


_MODES = {
    mode.name: mode
    for mode in (
        Mode("constant", "mirror", "mirror"),
        Mode("grid-constant", "zero", "mirror", 12),
        Mode("grid-wrap", "periodic", "periodic"),
        Mode("mirror", "mirror", "mirror"),
        Mode("nearest", "clamp", "reflect", 12),
        Mode("reflect", "reflect", "reflect"),
        Mode("wrap", "mirror", "mirror"),
    )
}
_MODES["grid-mirror"] = _MODES["reflect"]


def find_mode(name: str) -> Mode:
    try:
        return _MODES[name]
    except (KeyError, TypeError):
        raise ArgumentError(f"boundary mode not supported: {name!r} is not one of {', '.join(sorted(_MODES))}") from None


def fold(x: Array, length: int, mode: Mode) -> Array:
    """Where scipy moves finite coordinates outside [0, length - 1], in a mode that repeats the grid.

    Only under `wrap` does this change the spline's value, but it also decides which site a tie goes to at order 0.
    """
    if length == 1:
        return np.zeros_like(x)
    below, last = x < 0, length - 1
    if mode.name in ("wrap", "grid-wrap"):
        period = last if mode.name == "wrap" else length
        return np.asarray(np.fmod(x, period) + below * period)
    # A reflection takes x to `turn - x` at the start of the axis, and to `turn + period - x` at its end.
    turn, period = (0, 2 * last) if mode.name == "mirror" else (-1, 2 * length)
    rest = np.fmod(x, period)
    return np.where(below, np.where(rest < -period / 2, rest + period, turn - rest), np.where(rest >= length, turn + period - rest, rest))
