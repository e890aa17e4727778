"""Runs the installed SciPy's own test_interpolation.py, with rules_spline.ndimage in the place of scipy.ndimage."""

import inspect
import re
import warnings

import numpy as np
import pytest

import rules_spline as rs

with warnings.catch_warnings():
    warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)  # SciPy's marks are for other array libraries.
    from scipy.ndimage.tests import test_interpolation as suite

suite.ndimage = rs.ndimage


@pytest.fixture
def xp():
    return np


def without_geometric_transform(group):
    """The class without its tests of the one function that rules_spline.ndimage does not have."""
    tests = inspect.getmembers(group, inspect.isfunction)
    return type(group.__name__, (group,), {name: None for name, test in tests if re.search(r"ndimage\.geometric_transform\(", inspect.getsource(test))})


globals().update({name: without_geometric_transform(group) for name, group in vars(suite).items() if name.startswith("Test")})


def test_the_suite_calls_every_function():
    source = inspect.getsource(suite)
    assert {name for name in rs.ndimage.__all__ if f"ndimage.{name}(" not in source} == {"spline_filter1d"}
