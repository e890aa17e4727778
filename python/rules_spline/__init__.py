"""Fast spline interpolation of NumPy arrays, on any lattice.

`Interpolator` evaluates the spline through a grid of samples, `splat` is its transpose, `fit` finds a spline from
scattered points, and `resize` changes a grid's shape. `ndimage` replaces the interpolation of scipy.ndimage.
"""

from . import ndimage
from ._declared import Spline
from ._fit import fit
from ._interpolator import Interpolator
from ._resize import resize
from ._splat import splat

__all__ = ["Interpolator", "Spline", "fit", "ndimage", "resize", "splat"]
