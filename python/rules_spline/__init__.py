"""Fast spline interpolation of NumPy arrays, on any lattice."""

from ._declared import Spline

__all__ = ["Spline"]
