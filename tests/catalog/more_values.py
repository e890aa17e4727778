"""Prints more-values.json: exact values of the catalog's sharpened and hexagonal splines.

It works in fractions, from each basis's definition, and shares nothing with the analysis or the oracle.
Derivatives are differences over a tiny step, whose error is then removed by rounding to a short fraction.
"""

import itertools
import json
import math
import random
from collections.abc import Callable, Sequence
from fractions import Fraction

Point = Sequence[Fraction]
Function = Callable[[Point], Fraction]

STEP = Fraction(1, 2**300)
LONGEST_DENOMINATOR = 2**100


def moved(x: Point, axis: int, by: Fraction) -> Point:
    return [c + by * (a == axis) for a, c in enumerate(x)]


def b_spline(degree: int, x: Fraction) -> Fraction:
    """The centred B-spline, as a sum of truncated powers."""
    terms = ((k, x + Fraction(degree + 1, 2) - k) for k in range(degree + 2))
    total = sum(((-1) ** k * math.comb(degree + 1, k) * t**degree for k, t in terms if t > 0), Fraction(0))
    return total / math.factorial(degree)


def omoms(x: Fraction) -> Fraction:
    second_derivative = b_spline(1, x - 1) - 2 * b_spline(1, x) + b_spline(1, x + 1)
    return b_spline(3, x) + second_derivative / 42


def catmull_rom(x: Fraction) -> Fraction:
    return 3 * b_spline(3, x) - b_spline(2, x - Fraction(1, 2)) - b_spline(2, x + Fraction(1, 2))


def tensor(factor: Callable[[Fraction], Fraction]) -> Function:
    return lambda x: math.prod(map(factor, x), start=Fraction(1))


def shadow(degree: int, u: Point) -> Fraction:
    """The integral of a product of B-splines of degree 0 or 1 along the diagonal through u.

    That is the box spline of directions that sum to zero, at the point with the coordinates u along them.
    """
    half = Fraction(degree + 1, 2)
    low, high = -half - min(u), half - max(u)
    if low >= high or degree == 0:
        return max(high - low, Fraction(0))
    knots = sorted({low, high, *(-c for c in u if low < -c < high)})
    total = Fraction(0)
    for a, b in itertools.pairwise(knots):
        # Boole's rule is exact up to degree five.
        for i, weight in enumerate((7, 32, 12, 32, 7)):
            total += (b - a) * weight / 90 * math.prod(1 - abs(c + a + (b - a) * i / 4) for c in u)
    return total


def bcc_quintic(x: Point) -> Fraction:
    return shadow(1, [(x[1] + x[2]) / 2, (x[0] + x[2]) / 2, (x[0] + x[1]) / 2, Fraction(0)])


def bcc_quintic_moms(x: Point) -> Fraction:
    value = bcc_quintic(x)
    neighbours = sum(bcc_quintic(moved(x, axis, by)) for axis in range(3) for by in (STEP, -STEP))
    return value + (neighbours - 6 * value) / STEP**2 / 24


def hexagons(x: Point) -> Fraction:
    """The area that the hexagonal cell shares with its copy at x, as the sum of its vertical chords."""
    # The cell is where |2u + v|, |u + 2v| and |u - v| are at most 1. Each bounds v by two lines in u.
    floors, ceilings = [], []
    for a, b in ((2, 1), (1, 2), (-1, 1)):
        centre = a * x[0] + b * x[1]
        floors.append((Fraction(-a, b), (max(centre, Fraction(0)) - 1) / b))
        ceilings.append((Fraction(-a, b), (min(centre, Fraction(0)) + 1) / b))

    def chord(u: Fraction) -> Fraction:
        return max(min(m * u + c for m, c in ceilings) - max(m * u + c for m, c in floors), Fraction(0))

    pairs = itertools.combinations(floors + ceilings, 2)
    knots = sorted({(d - c) / (m - n) for (m, c), (n, d) in pairs if m != n})
    return sum(((b - a) * chord((a + b) / 2) for a, b in itertools.pairwise(knots)), Fraction(0))


def coefficient(site: Sequence[int]) -> Fraction:
    a, b, c = [*site, 0][:3]
    return Fraction((3 * a + 5 * b + 7 * c + a * b + 2 * b * c + a * a * c) % 17 - 8, 8)


def entry(basis: Function, dimension: int, degree: int, order: int, bcc: bool = False) -> dict[str, object]:
    reach = 4 if bcc else 2
    box = itertools.product(range(10 - reach, 13 + reach), repeat=dimension)
    sites = [site for site in box if not bcc or len({c % 2 for c in site}) == 1]
    draw = random.Random(dimension)
    generic = [[10 + Fraction(draw.randrange(2048), 1024) for _ in range(dimension)] for _ in range(5)]
    aligned = [[10 + Fraction(c, 4) for c in p[:dimension]] for p in ((0, 0, 0), (2, 2, 2), (4, 2, 0), (3, 1, 1))]

    def weight(x: Point, site: Sequence[int]) -> Fraction:
        return basis([c - n for c, n in zip(x, site, strict=True)])

    def spline(x: Point, stencil: Sequence[Sequence[int]]) -> Fraction:
        return sum((coefficient(site) * weight(x, site) for site in stencil), Fraction(0))

    points, widest = [], 0
    for x in generic + aligned:
        stencil = [site for site in sites if weight(x, site)]
        value = spline(x, stencil).limit_denominator(LONGEST_DENOMINATOR)
        point: dict[str, object] = {"x": [float(c) for c in x], "value": str(value)}
        if x in generic:
            widest = max(widest, len(stencil))
            rises = (spline(moved(x, a, STEP), stencil) - spline(moved(x, a, -STEP), stencil) for a in range(dimension))
            point["gradient"] = [str((rise / (2 * STEP)).limit_denominator(LONGEST_DENOMINATOR)) for rise in rises]
        points.append(point)
    axes = [[int(a == b) for b in range(dimension)] for a in range(dimension)]
    return {
        "generators": [[-1, 1, 1], [1, -1, 1], [1, 1, -1]] if bcc else axes,
        "period": [1 + bcc] * dimension,
        "cosets": [[c] * dimension for c in range(1 + bcc)],
        "degree": degree,
        "order": order,
        "sites": widest,
        "points": points,
    }


def main() -> None:
    entries = {
        "cc_omoms": entry(tensor(omoms), 3, degree=9, order=4),
        "cc2_omoms": entry(tensor(omoms), 2, degree=6, order=4),
        "cc_catmull_rom": entry(tensor(catmull_rom), 3, degree=9, order=3),
        "cc2_catmull_rom": entry(tensor(catmull_rom), 2, degree=6, order=3),
        "bcc_quintic_moms": entry(bcc_quintic_moms, 3, degree=5, order=4, bcc=True),
        "hex_linear": entry(lambda x: shadow(0, [x[0], -x[1], Fraction(0)]), 2, degree=1, order=2),
        "hex_quartic": entry(lambda x: shadow(1, [x[0], -x[1], Fraction(0)]), 2, degree=4, order=4),
        "hex_voronoi1": entry(hexagons, 2, degree=2, order=2),
    }
    print("{\n" + ",\n".join(f'"{name}": {json.dumps(value)}' for name, value in entries.items()) + "\n}")


if __name__ == "__main__":
    main()
