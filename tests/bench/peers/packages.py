"""Runs one job of scipy, SimpleITK or OpenCV for the benchmark, on one thread.

packages.py JOB DATA GEOMETRY RESULT

DATA is a raw cube of floats, or a square of 8-bit RGB. GEOMETRY is raw too: points as floats, or an affine map as
doubles, with x first. The script prints the package's name and version, or an empty line if it is not installed. Then,
for each line of input, it runs the job and prints its CPU time in nanoseconds. The first run also writes RESULT.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Job = Callable[[], Any]
# The side of the cube that SimpleITK resamples to.
OUTPUT_SIDE = 100


def read_cube(path: str) -> Any:
    import numpy as np

    data = np.fromfile(path, np.float32)
    return data.reshape(3 * [round(data.size ** (1 / 3))])


def scipy_job(kind: str, data: str, geometry: str) -> tuple[str, Job]:
    import numpy as np
    import scipy
    from scipy import ndimage

    name, cube = f"scipy {scipy.__version__}", read_cube(data)
    if kind == "prefilter":
        output = np.empty_like(cube)
        return name, lambda: ndimage.spline_filter(cube, 3, output, "mirror")
    points = np.fromfile(geometry, np.float32).reshape(-1, 3).T[::-1].astype(np.float64, order="C")
    values, order = np.empty(points.shape[1], np.float32), {"linear": 1, "cubic": 3}[kind]
    return name, lambda: ndimage.map_coordinates(cube, points, values, order, "mirror", prefilter=False)


def itk_job(kind: str, data: str, geometry: str) -> tuple[str, Job]:
    import numpy as np
    import SimpleITK as sitk

    sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
    image, affine = sitk.GetImageFromArray(read_cube(data)), np.fromfile(geometry).reshape(3, 4)
    transform = sitk.AffineTransform(affine[:, :3].ravel(), affine[:, 3])
    interpolator = {"linear": sitk.sitkLinear, "cubic": sitk.sitkBSpline}[kind]
    return f"SimpleITK {sitk.__version__}", lambda: sitk.Resample(image, 3 * [OUTPUT_SIDE], transform, interpolator)


def opencv_job(_: str, data: str, geometry: str) -> tuple[str, Job]:
    import cv2
    import numpy as np

    cv2.setNumThreads(0)
    pixels, affine = np.fromfile(data, np.uint8), np.fromfile(geometry).reshape(2, 3)
    side = round((pixels.size / 3) ** 0.5)
    image = pixels.reshape(side, side, 3)
    output, flags = np.empty_like(image), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return f"OpenCV {cv2.__version__}", lambda: cv2.warpAffine(image, affine, (side, side), output, flags)


def as_bytes(result: Any) -> bytes:
    if not hasattr(result, "tobytes"):
        import SimpleITK as sitk

        result = sitk.GetArrayFromImage(result)
    return bytes(result.tobytes())


def serve(job_name: str, data: str, geometry: str, result_path: str) -> None:
    package, _, kind = job_name.partition("-")
    try:
        name, job = {"scipy": scipy_job, "itk": itk_job, "opencv": opencv_job}[package](kind, data, geometry)
    except ModuleNotFoundError:
        print()
        return
    print(name, flush=True)
    for run, _ in enumerate(sys.stdin):
        start = time.process_time_ns()
        result = job()
        elapsed = time.process_time_ns() - start
        if run == 0:
            Path(result_path).write_bytes(as_bytes(result))
        print(elapsed, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
