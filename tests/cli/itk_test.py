"""Compares `spline resample` with SimpleITK's Resample, on oblique volumes and with files that SimpleITK wrote."""

import itertools
import unittest

import numpy as np
import SimpleITK as sitk
from commands import CommandTest

KINDS = {"--spline cubic": sitk.sitkBSpline3, "--spline linear --boundary clamp": sitk.sitkLinear}
RANDOM = np.random.default_rng(1)


def placed(array, spacing, angles, is_vector=False):
    """Returns an oblique image whose middle is near (10, -20, 30)."""
    image = sitk.GetImageFromArray(array, is_vector)
    axes = image.GetDimension()
    image.SetSpacing(spacing)
    turn = sitk.Euler3DTransform((0, 0, 0), *angles) if axes == 3 else sitk.Euler2DTransform((0, 0), *angles)
    image.SetDirection(turn.GetMatrix())
    middle = image.TransformContinuousIndexToPhysicalPoint([(n - 1) / 2 for n in image.GetSize()])
    image.SetOrigin(np.subtract((10.1, -20.2, 30.3)[:axes], middle) + RANDOM.uniform(-1, 1, axes))
    return image


def stored(image, name):
    """Returns the image as its file holds it, since NIfTI rounds the geometry."""
    sitk.WriteImage(image, name)
    return sitk.ReadImage(name)


def scan(shape=(20, 23, 26)):
    return placed(RANDOM.integers(-1000, 2000, shape).astype(np.int16), (0.9, 1.1, 1.6), (0.2, -0.3, 0.4))


def reference():
    return placed(np.zeros((21, 25, 19), np.uint8), (1.3, 0.8, 1.2), (-0.3, 0.1, 0.9))


def displacements(dtype=np.float64):
    return placed(RANDOM.uniform(-2, 2, (9, 10, 11, 3)).astype(dtype), (2.1, 2.2, 2.6), (0.1, 0.2, -0.5), True)


def affine():
    return sitk.AffineTransform((np.eye(3) + RANDOM.uniform(-0.15, 0.15, (3, 3))).ravel(), (1, -2, 0.5), (9, -18, 33))


def warp(field):
    return sitk.DisplacementFieldTransform(sitk.Cast(field, sitk.sitkVectorFloat64))


class ResampleTest(CommandTest):
    def compare(self, arguments, moving, grid, transform, out="out.nii.gz", outside=0.0):
        vectors = moving.GetNumberOfComponentsPerPixel() > 1
        for flags, interpolator in KINDS.items():
            with self.subTest(arguments=arguments, flags=flags):
                notes = self.spline(f"resample {arguments} {flags} -o {out}").stderr
                got = sitk.ReadImage(out)
                parts = [moving]
                if vectors:
                    parts = [sitk.VectorIndexSelectionCast(moving, c) for c in range(3)]
                want = [sitk.Resample(part, grid, transform, interpolator, outside, sitk.sitkFloat64) for part in parts]
                want = sitk.GetArrayFromImage(sitk.Compose(want) if vectors else want[0])
                self.assertTrue(0.1 < np.mean(want != outside) < 1, "some sites should be inside, and some outside")
                span = np.ptp(sitk.GetArrayFromImage(moving))
                np.testing.assert_allclose(sitk.GetArrayFromImage(got), want, rtol=0, atol=1e-4 * span)
                for part in ("GetOrigin", "GetSpacing", "GetDirection"):
                    np.testing.assert_allclose(getattr(got, part)(), getattr(grid, part)(), rtol=0, atol=1e-5)
                self.assertIn(f"{np.sum(want == outside) // len(parts)} of {grid.GetNumberOfPixels()} new sites", notes)
                self.assertEqual("not turned" in notes, vectors and "--transform" in arguments)

    def test_like_between_any_formats(self):
        for first, second, out in itertools.product(["nii.gz", "nrrd"], repeat=3):
            moving, grid = stored(scan(), f"scan.{first}"), stored(reference(), f"grid.{second}")
            self.compare(f"scan.{first} --like grid.{second}", moving, grid, sitk.Transform(), f"out.{out}")

    def test_a_site_on_a_face(self):
        moving = scan()
        moving.SetDirection(np.eye(3).ravel())
        moving.SetSpacing((1, 1, 2))
        moving.SetOrigin((3, 4, 5))
        grid = sitk.Image((54, 48, 42), sitk.sitkUInt8)
        grid.SetSpacing((0.5, 0.5, 1))
        grid.SetOrigin((2, 3, 3))
        moving, grid = stored(moving, "scan.nrrd"), stored(grid, "grid.nii")
        self.compare("scan.nrrd --like grid.nii --outside -3000", moving, grid, sitk.Transform(), outside=-3000)

    def test_transforms(self):
        rigid = sitk.Euler3DTransform((8, -22, 28), 0.1, -0.2, 0.3, (2, 1, -1))
        transforms = [affine(), rigid, sitk.CompositeTransform([affine(), rigid])]
        for transform, name in itertools.product(transforms, ["scan.nii", "scan.nrrd"]):
            moving, grid = stored(scan(), name), stored(reference(), "grid.nii")
            sitk.WriteTransform(transform, "map.tfm")
            self.compare(f"{name} --transform map.tfm --like grid.nii", moving, grid, transform)
        self.compare(f"{name} --transform map.tfm", moving, moving, transform)

    def test_a_matrix_is_in_the_inputs_world(self):
        matrix = np.vstack([np.eye(3, 4) + RANDOM.uniform(-0.05, 0.05, (3, 4)), [0, 0, 0, 1]])
        np.savetxt("matrix.txt", matrix)
        for name, to_lps in {"scan.nii": np.diag([-1, -1, 1, 1]), "scan.nrrd": np.eye(4)}.items():
            moving, in_lps = stored(scan(), name), to_lps @ matrix @ to_lps
            transform = sitk.AffineTransform(in_lps[:3, :3].ravel(), in_lps[:3, 3])
            self.compare(f"{name} --transform matrix.txt", moving, moving, transform)

    def test_warps(self):
        transform, grid = affine(), stored(reference(), "grid.nrrd")
        sitk.WriteTransform(transform, "map.txt")
        for name, field_name, dtype in [
            ("scan.nii", "warp.nii.gz", np.float64),
            ("scan.nii", "warp.nrrd", np.float32),
            ("scan.nrrd", "warp.nii", np.float32),
        ]:
            moving, field = stored(scan(), name), stored(displacements(dtype), field_name)
            both = sitk.CompositeTransform([transform, warp(field)])
            self.compare(f"{name} --warp {field_name}", moving, field, warp(field))
            self.compare(f"{name} --warp {field_name} --transform map.txt --like grid.nrrd", moving, grid, both)

    def test_a_plane(self):
        transform = sitk.Similarity2DTransform(1.1, 0.3, (1, -2), (9, -18))
        sitk.WriteTransform(transform, "map.tfm")
        for kind in ("nii", "nrrd"):
            moving = stored(placed(RANDOM.uniform(1, 2, (24, 27)), (0.8, 1.2), [0.4]), f"image.{kind}")
            field = stored(placed(RANDOM.uniform(-2, 2, (20, 22, 2)), (1.4, 1.3), [-0.2], True), f"warp.{kind}")
            both = sitk.CompositeTransform([transform, warp(field)])
            self.compare(f"image.{kind} --warp warp.{kind} --transform map.tfm", moving, field, both, f"out.{kind}")

    def test_vectors(self):
        transform, grid = affine(), stored(reference(), "grid.nrrd")
        sitk.WriteTransform(transform, "map.txt")
        for kind in ("nii", "nrrd"):
            moving = stored(displacements(), f"flow.{kind}")
            self.compare(f"flow.{kind} --transform map.txt --like grid.nrrd", moving, grid, transform, f"out.{kind}")

    def test_labels(self):
        coarse = RANDOM.choice([0, 3, 7, 200], (6, 7, 8)).astype(np.uint8)
        moving = stored(placed(np.kron(coarse, np.ones((3, 3, 3), np.uint8)), (1, 1, 1.5), (0.1, 0.2, 0.3)), "a.nii")
        grid = stored(reference(), "grid.nii")
        self.spline("resample a.nii --like grid.nii --labels --spline linear --boundary clamp -o out.nii")
        got = sitk.GetArrayFromImage(sitk.ReadImage("out.nii"))
        self.assertEqual(got.dtype, np.uint8)
        want = sitk.Resample(moving, grid, sitk.Transform(), sitk.sitkLabelLinear)
        np.testing.assert_array_equal(got, sitk.GetArrayFromImage(want))


if __name__ == "__main__":
    unittest.main()
