"""What the names of splines, families and lattices stand for."""

import ctypes

import pytest

from rules_spline import _catalog


@pytest.mark.parametrize(
    ("spline", "lattice", "dimension", "name"),
    [
        ("cubic", None, 1, "cc1_voronoi3"),
        ("Linear", None, 2, "cc2_voronoi1"),
        ("linear", [[1, 0], [5, 1]], None, "cc2_voronoi1"),
        ("linear", "bcc", 4, "bcc_linear"),
        ("linear", [[2, 0, 0], [0, 2, 0], [1, 1, 1]], None, "bcc_linear"),
        ("bcc_linear", None, 4, "bcc_linear"),
        ("BCC_linear", "bcc", None, "bcc_linear"),
    ],
)
def test_a_name_gives_its_library(spline, lattice, dimension, name):
    found = _catalog.find(spline, lattice, dimension)
    assert found.name == name
    assert hasattr(ctypes.CDLL(str(found.path)), f"{name}_sample_f32")


@pytest.mark.parametrize(
    ("spline", "lattice", "dimension", "message"),
    [
        ("quartic", "bcc", None, "bcc has no quartic spline; its families are nearest, linear, quadratic, cubic, omoms$"),
        ("quadratic", None, 4, "cc4 has no quadratic spline; its families are nearest, linear, cubic$"),
        ("cubic", "qc", None, "nor one of any other family"),
        ("cubic", None, 5, "one to four axes"),
        ("cubic", None, None, "needs a lattice"),
        ("cubc", None, 3, "Did you mean cubic"),
        ("../splines/bcc_linear", None, 3, "unknown spline"),
        ("bcc_linear", "fcc", None, "on the lattice bcc, not on fcc"),
        ("bcc_linear", "cc2", None, "on the lattice bcc, not on cc2"),
        ("linear", "hcp", None, "unknown lattice 'hcp'"),
        ("linear", [[1, 0], [0, 0.5]], None, "integer vectors"),
        ("linear", [[1, 0], [0]], None, "integer vectors"),
        ("linear", [[1, 1], [2, 2]], None, "independent"),
    ],
)
def test_a_wrong_name_says_why(spline, lattice, dimension, message):
    with pytest.raises(ValueError, match=message):
        _catalog.find(spline, lattice, dimension)


def test_a_spline_is_not_a_number():
    with pytest.raises(TypeError, match="not int"):
        _catalog.find(3, None, 3)
