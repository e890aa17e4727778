"""The sine and cosine of an angle in degrees, with the same bits as scipy.special's.

A rotation often puts a point exactly on a face of the grid or half-way between two sites. The last bit of its
matrix then decides the result, and `math.sin` would decide some of them the other way.
"""

from __future__ import annotations

import functools
import math

# The coefficients that the Cephes library gives for 45 degrees either side of 0, as polynomials in the square of the angle.
_SINE = (
    1.58962301572218447952e-10,
    -2.50507477628503540135e-8,
    2.75573136213856773549e-6,
    -1.98412698295895384658e-4,
    8.33333333332211858862e-3,
    -1.66666666666666307295e-1,
)
_COSINE = (
    1.13678171382044553091e-11,
    -2.08758833757683644217e-9,
    2.75573155429816611547e-7,
    -2.48015872936186303776e-5,
    1.38888888888806666760e-3,
    -4.16666666666666348141e-2,
    4.99999999999999999798e-1,
)


def cosine_and_sine(degrees: float) -> tuple[float, float]:
    quarter_turns = (math.floor(abs(degrees) / 45) + 1) // 2
    rest = math.radians(abs(degrees) - 90 * quarter_turns)
    square = rest * rest

    def series(coefficients: tuple[float, ...]) -> float:
        return square * functools.reduce(lambda total, coefficient: total * square + coefficient, coefficients)

    cosine, sine = 1 - series(_COSINE), rest + rest * series(_SINE)
    for _ in range(quarter_turns % 4):
        cosine, sine = -sine, cosine
    return cosine, -sine if degrees < 0 else sine
