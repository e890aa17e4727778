"""Compares labels, channels, boundary rules and missing samples with SciPy, on files that NumPy and nibabel wrote."""

import io
import itertools
import unittest

import nibabel
import numpy as np
from commands import CommandTest
from scipy import interpolate, ndimage

RANDOM = np.random.default_rng(2)
MODES = {"mirror": "mirror", "periodic": "grid-wrap", "reflect": "reflect", "clamp": "nearest", "zero": "grid-constant"}


def zoomed(shape, size):
    """Returns the points of `--size`, with the axis first."""
    lines = [np.linspace(0, n - 1, m) for n, m in zip(shape, size, strict=True)]
    return np.array(np.meshgrid(*lines, indexing="ij"))


def regions():
    """Returns small boxes of labels, some of which overlap or meet a face, and a corner of noise."""
    labels = np.zeros((40, 24, 22), np.int16)
    for label in range(-3, 25):
        low = RANDOM.integers(0, labels.shape)
        labels[tuple(slice(a, a + n) for a, n in zip(low, RANDOM.integers(1, 8, 3), strict=True))] = 100 * label
    labels[:6, :6, :6] = RANDOM.integers(1, 5, (6, 6, 6))
    return labels


class ValuesTest(CommandTest):
    def sample(self, arguments, points):
        np.savetxt("points.csv", points, delimiter=",")
        text = self.spline(f"sample {arguments} points.csv --index").stdout
        return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)

    def resample(self, arguments):
        self.spline(f"resample {arguments} -o out.npy")
        return np.load("out.npy")

    def assert_greatest(self, got, labels, points, **options):
        names = np.unique(labels)
        shares = np.array(
            [ndimage.map_coordinates(1.0 * (labels == name), points, cval=name == 0, **options) for name in names]
        )
        self.assertLessEqual(set(np.unique(got)), set(names))
        chosen = np.take_along_axis(shares, np.searchsorted(names, got)[None], 0)[0]
        np.testing.assert_allclose(chosen, shares.max(0), rtol=0, atol=1e-4)

    def test_the_greatest_indicator_wins(self):
        labels = regions()
        np.save("labels.npy", labels)
        points = RANDOM.uniform(-9, np.add(labels.shape, 9), (20000, 3))
        for (spline, order), (rule, mode) in itertools.product({"linear": 1, "cubic": 3}.items(), MODES.items()):
            with self.subTest(spline=spline, rule=rule):
                # Under these two rules, SciPy's prefilter is not the same as ours.
                prefilter = "none" if rule in ("clamp", "zero") else "interpolate"
                got = self.sample(f"labels.npy --labels -s {spline} --boundary {rule} --prefilter {prefilter}", points)
                self.assert_greatest(got, labels, points.T, order=order, mode=mode, prefilter=prefilter != "none")
        got = self.resample("labels.npy --labels --size 51,30,17")
        self.assertEqual(got.dtype, np.int16)
        self.assert_greatest(got, labels, zoomed(labels.shape, got.shape), order=3, mode="mirror")

    def test_labels_keep_every_digit_and_layer(self):
        labels = np.stack([regions(), regions()], -1).astype(np.int32) + 2**30 + 1
        np.save("labels.npy", labels)
        for flags in ("", "--precision single", "-s nearest", "--boundary extrapolate"):
            got = self.resample(f"labels.npy --labels --channel-axis -1 {flags}")
            self.assertEqual(got.dtype, np.int32)
            np.testing.assert_array_equal(got, labels)

    def test_a_file_can_say_that_it_holds_labels(self):
        image = nibabel.Nifti1Image(regions(), np.eye(4))
        image.header.set_intent("label")
        image.to_filename("labels.nii")
        for flags, stays in {"": True, "--no-labels": False}.items():
            self.spline(f"resample labels.nii -o out.nii --scale 1.3 {flags}")
            out = nibabel.load("out.nii")
            self.assertEqual(set(np.unique(out.dataobj)) <= set(np.unique(image.dataobj)), stays)
            self.assertEqual(out.header.get_intent()[0] == "label", stays)
            self.assertEqual(out.get_data_dtype() == np.int16, stays)

    def test_a_series_goes_through_whole(self):
        series = RANDOM.integers(0, 1000, (7, 6, 5, 4)).astype(np.uint16)
        image = nibabel.Nifti1Image(series, np.diag([2, 2, 2, 1]))
        image.header.set_zooms((2, 2, 2, 2.5))
        image.to_filename("series.nii")
        self.spline("resample series.nii -o out.nii --scale 2")
        out = nibabel.load("out.nii")
        self.assertEqual(out.header.get_zooms()[3], 2.5)
        want = [ndimage.zoom(1.0 * series[..., t], 2, mode="mirror") for t in range(4)]
        np.testing.assert_allclose(out.get_fdata(), np.stack(want, -1), rtol=0, atol=2e-3)
        points = RANDOM.uniform(0, 4, (9, 3))
        alone = np.array([self.sample(f"series.nii -g --frame {t}", points) for t in range(4)])
        want = np.hstack([alone[..., 0].T, *alone[..., 1:]])
        np.testing.assert_allclose(self.sample("series.nii -g", points), want, rtol=0, atol=1e-9)

    def test_reflect_and_extrapolate(self):
        samples = RANDOM.uniform(-1, 1, (19, 22, 20))
        np.save("a.npy", samples)
        points = RANDOM.uniform(-25, 45, (500, 3))
        want = ndimage.map_coordinates(samples, points.T, mode="reflect")
        np.testing.assert_allclose(self.sample("a.npy --boundary reflect", points), want, rtol=0, atol=1e-9)
        want, size = samples, (25, 23, 31)
        for axis, (n, m) in enumerate(zip(samples.shape, size, strict=True)):
            want = interpolate.CubicSpline(np.arange(n), want, axis, "not-a-knot")(np.linspace(0, n - 1, m))
        got = self.resample("a.npy --boundary extrapolate --size 25,23,31")
        np.testing.assert_allclose(got, want, rtol=0, atol=1e-9)
        got = self.sample("a.npy --boundary extrapolate", zoomed(samples.shape, size).reshape(3, -1).T)
        np.testing.assert_allclose(got, want.ravel(), rtol=0, atol=1e-9)

    def test_a_missing_sample_takes_only_its_own_voxel(self):
        smooth = np.fromfunction(lambda x, y, z, c: 100 + x + 2 * y - z + 50 * c, (14, 15, 16, 2), dtype=np.float32)
        samples = np.where(RANDOM.uniform(size=smooth.shape) < 0.2, np.nan, smooth).astype(np.float32)
        samples[:, :, :5, 0], samples[7, 7, 7, 1] = np.nan, -np.inf
        np.save("a.npy", samples)
        np.testing.assert_allclose(self.resample("a.npy --channel-axis 3"), samples, rtol=1e-5)
        points = zoomed(smooth.shape[:3], (20, 22, 24))
        for spline in ("linear", "cubic"):
            got = self.resample(f"a.npy --channel-axis 3 --size 20,22,24 -s {spline}")
            for c in range(2):
                nearest = ndimage.map_coordinates(samples[..., c], points, order=0, mode="nearest")
                want = np.where(np.isfinite(nearest), 100 + points[0] + 2 * points[1] - points[2] + 50 * c, nearest)
                # Beside a gap, a value is as good as the nearest sample's, which is half a step off along each axis.
                np.testing.assert_allclose(got[..., c], want, rtol=0, atol=2)

    def test_clip_keeps_each_channel_in_its_own_range(self):
        samples = RANDOM.integers(0, 2, (9, 9, 9, 2)) * np.array([10, 200], np.uint8)
        np.save("a.npy", samples.astype(np.uint8))
        plain = self.resample("a.npy --channel-axis 3 --scale 2")
        self.assertLess(plain.min(), -1)
        got = self.resample("a.npy --channel-axis 3 --scale 2 --clip")
        np.testing.assert_array_equal(got, np.clip(plain, 0, [10, 200]))
        rows = self.sample("a.npy --channel-axis 3 --frame 1 --clip -g", RANDOM.uniform(0, 8, (300, 3)))
        clipped = np.isin(rows[:, 0], [0, 200])
        self.assertTrue(clipped.any() and rows[:, 0].min() >= 0 and rows[:, 0].max() <= 200)
        np.testing.assert_array_equal((rows[:, 1:] == 0).all(1), clipped)


if __name__ == "__main__":
    unittest.main()
