#!/usr/bin/python3
"""Times `spline resample --like` with the cubic against SimpleITK's read, Resample and write.

The volume is 256³ int16 in a .nii.gz, and the reference is turned against it. Runs alternate, and the two results
are compared.
"""

import argparse
import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np

if "SIMPLEITK_ROOT" in os.environ:
    sys.path.insert(0, os.path.dirname(os.path.abspath(os.environ["SIMPLEITK_ROOT"])))

import SimpleITK as sitk

TYPES = {"int16": sitk.sitkInt16, "float32": sitk.sitkFloat32}


def write_inputs() -> float:
    """Writes waves with noise, which compress about as badly as a scan. Returns their range."""
    x, y, z = np.ogrid[:256, :256, :256]
    waves = 900 * np.sin(x / 9) * np.cos(y / 13) * np.sin(z / 7)
    samples = (waves + np.random.default_rng(1).normal(0, 20, waves.shape)).astype(np.int16)
    image = sitk.GetImageFromArray(samples)
    sitk.WriteImage(image, "reference.nii.gz")
    image.SetDirection(sitk.Euler3DTransform((0, 0, 0), 0.05, 0.1, -0.07).GetMatrix())
    image.SetOrigin((-18, 15, 5))
    sitk.WriteImage(image, "scan.nii.gz")
    return float(np.ptp(samples))


def time_theirs(stored: str) -> float:
    """As the command does, this reads only the reference's header."""
    start = time.perf_counter()
    grid = sitk.ImageFileReader()
    grid.SetFileName("reference.nii.gz")
    grid.ReadImageInformation()
    place = grid.GetOrigin(), grid.GetSpacing(), grid.GetDirection()
    scan = sitk.ReadImage("scan.nii.gz")
    result = sitk.Resample(scan, grid.GetSize(), sitk.Transform(), sitk.sitkBSpline3, *place, 0, TYPES[stored])
    sitk.WriteImage(result, "theirs.nii.gz")
    return time.perf_counter() - start


def time_ours(program: str, stored: str) -> float:
    arguments = f"resample scan.nii.gz --like reference.nii.gz -o ours.nii.gz --output-type {stored} --quiet"
    start = time.perf_counter()
    subprocess.run([program, *arguments.split()], check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spline", required=True, help="the command line's binary")
    parser.add_argument("--rounds", type=int, default=3)
    flags = parser.parse_args()
    program = str(pathlib.Path(flags.spline).resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        span = write_inputs()
        time_ours(program, "int16")  # This run may compile the library.
        print("| Output | SimpleITK, s | `spline`, s | Ratio | Greatest difference |\n|---|---|---|---|---|")
        for stored in TYPES:
            pairs = [(time_theirs(stored), time_ours(program, stored)) for _ in range(flags.rounds)]
            theirs, ours = (statistics.median(times) for times in zip(*pairs, strict=True))
            ratio = statistics.median(b / a for a, b in pairs)
            results = [sitk.GetArrayFromImage(sitk.ReadImage(f"{name}.nii.gz")) for name in ("theirs", "ours")]
            difference = np.abs(results[0] - results[1]).max()
            print(f"| `{stored}` | {theirs:.1f} | {ours:.2f} | {ratio:.2f} | {difference:.2g} |", flush=True)
            # ITK truncates to an integer, where we round.
            if not difference <= 1e-4 * span + (stored == "int16"):
                sys.exit("the results differ")


if __name__ == "__main__":
    main()
