"""rules_spline.torch against torch's own grid_sample, SciPy, and finite differences."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
import torch
from scipy import ndimage
from torch.autograd import gradcheck, gradgradcheck
from torch.nn import functional

from rules_spline.torch import grid_sample, prefilter, sample

PADDINGS = list(itertools.product(["zeros", "border", "reflection"], [False, True]))


@pytest.fixture(autouse=True)
def seed():
    torch.manual_seed(1)


def random(*shape, low=0.0, high=1.0, dtype=torch.float64):
    return (low + (high - low) * torch.rand(shape, dtype=dtype)).requires_grad_()


def value_and_gradients(function, inputs, **arguments):
    value = function(*inputs, **arguments)
    shares = torch.linspace(-1, 2, value.numel(), dtype=value.dtype).reshape(value.shape)
    return value, *torch.autograd.grad(value, inputs, shares)


def assert_equals_torch(inputs, tolerance, **arguments):
    for ours, theirs in zip(*(value_and_gradients(f, inputs, **arguments) for f in (grid_sample, functional.grid_sample)), strict=True):
        torch.testing.assert_close(ours, theirs, rtol=0, atol=tolerance * max(1, theirs.abs().max().item()))


@pytest.mark.parametrize(("padding_mode", "align_corners"), PADDINGS)
@pytest.mark.parametrize("mode", ["bilinear", "nearest"])
@pytest.mark.parametrize(("dtype", "tolerance"), [(torch.float32, 1e-5), (torch.float64, 1e-13)])
@pytest.mark.parametrize("shape", [(2, 3, 5, 8), (2, 1, 4, 6, 7), (1, 5, 3, 1, 2)])
def test_grid_sample_equals_torchs(shape, dtype, tolerance, mode, padding_mode, align_corners):
    s = len(shape) - 2
    inputs = random(*shape, dtype=dtype), random(shape[0], *(6, 5, 4)[:s], s, low=-3.5, high=3.5, dtype=dtype)
    assert_equals_torch(inputs, tolerance, mode=mode, padding_mode=padding_mode, align_corners=align_corners)


@pytest.mark.parametrize(("padding_mode", "align_corners"), PADDINGS)
# In three dimensions, torch 1.13 breaks ties by another rule than in two.
@pytest.mark.parametrize(("mode", "s"), [("bilinear", 2), ("bilinear", 3), ("nearest", 2)])
def test_points_at_kinks_and_ties_fall_as_torchs_do(mode, s, padding_mode, align_corners):
    # A registration starts from the identity, which puts every point on a site. Twice as many points also meet the ties.
    length = 9 if align_corners else 8
    steps = torch.linspace(-1, 1, 17)[slice(None) if align_corners else slice(1, -1)]
    grid = torch.cartesian_prod(*[steps] * s).reshape(*[1] * s, -1, s).requires_grad_()
    inputs = random(1, 2, *[length] * s, dtype=torch.float32), grid
    assert_equals_torch(inputs, 1e-5, mode=mode, padding_mode=padding_mode, align_corners=align_corners)


@pytest.mark.parametrize("batch", [1, 3])
def test_many_blocks_strides_and_threads_change_nothing(batch):
    volume = random(batch, 12, 11, 10, 2).permute(0, 4, 1, 2, 3)
    grid = random(batch, 3, 50, 40, 41, low=-1.1, high=1.1).permute(0, 2, 3, 4, 1)
    assert_equals_torch((volume, grid), 1e-12, align_corners=False)
    one, three = (value_and_gradients(grid_sample, (volume, grid), mode="cubic", workers=workers) for workers in (1, 3))
    assert all(map(torch.equal, one, three))
    assert one[0].is_contiguous()


@pytest.mark.parametrize(
    ("padding_mode", "align_corners", "scipy_mode"), [("reflection", True, "mirror"), ("reflection", False, "reflect"), ("border", False, "mirror")]
)
def test_the_cubic_mode_is_scipys_cubic(padding_mode, align_corners, scipy_mode):
    image, grid = random(1, 1, 24, 31), random(1, 40, 1, 2, low=-1.3, high=1.3)
    lengths, where = np.array([[24], [31]]), grid.detach().numpy()[0, :, 0, ::-1].T
    at = (where + 1) / 2 * (lengths - 1) if align_corners else ((where + 1) * lengths - 1) / 2
    want = ndimage.map_coordinates(image.detach()[0, 0], np.clip(at, 0, lengths - 1) if padding_mode == "border" else at, mode=scipy_mode)
    np.testing.assert_allclose(grid_sample(image, grid, "cubic", padding_mode, align_corners).detach().ravel(), want, atol=1e-10)


def test_each_layout_gives_scipys_values():
    samples, points = random(2, 3, 5, 6, 7), random(2, 4, 2, 3, low=-2, high=8)
    items = zip(samples.detach(), points.detach().movedim(-1, 1), strict=True)
    want = torch.tensor(np.array([[ndimage.map_coordinates(channel, at, mode="mirror") for channel in item] for item, at in items]))
    for of_samples, of_points, of_want in [
        (samples, points, want),
        (samples[1], points[1], want[1]),
        (samples[1, 2], points[1], want[1, 2]),
        (samples[1, 2], points[1, 3, 0], want[1, 2, 3, 0]),
        (samples[:1], points[[0, 0]], want[[0, 0]]),
        (samples[[1, 1]], points[1:], want[[1, 1]]),
        (samples, points[:, :0], want[:, :, :0]),
        (samples[:0], points[:0], want[:0]),
        (samples[:, :0], points, want[:, :0]),
    ]:
        values = sample(prefilter(of_samples, dimension=3), of_points)
        torch.testing.assert_close(values, of_want, rtol=0, atol=1e-10)
        values.sum().backward(retain_graph=True)


def test_a_lattice_of_cosets_passes_through_its_samples():
    samples = random(3, 2, 4, 4, 4)
    values = sample(prefilter(samples, lattice="bcc"), torch.tensor([[2, 4, 6], [3, 1, 5]]), lattice="bcc")
    torch.testing.assert_close(values, torch.stack([samples[:, 0, 1, 2, 3], samples[:, 1, 1, 0, 2]], 1), rtol=0, atol=1e-9)


def test_extrapolating_keeps_a_cubic_up_to_the_faces():
    x, points = torch.arange(8.0, dtype=torch.float64), random(9, 1, high=7)
    values = sample(prefilter(x**3, boundary="extrapolate"), points, boundary="extrapolate")
    torch.testing.assert_close(values, points[:, 0] ** 3, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("spline", "shape", "s", "boundary"),
    [
        *(("cubic", (2, 2, 4, 3), 2, rule) for rule in ("zero", "clamp", "mirror", "periodic", "reflect", "bounded", "extrapolate")),
        ("cubic", (5,), 1, "mirror"),
        ("cubic", (1, 1, 3, 2, 3), 3, ("zero", "periodic", "mirror")),
        ("linear", (2, 3, 2, 3), 3, "zero"),
        ("bcc_quintic", (2, 2, 3, 2), 3, "mirror"),
    ],
)
def test_first_and_second_derivatives(spline, shape, s, boundary):
    def function(samples, points):
        options = {"boundary": boundary, "fill": 0.7}
        return sample(prefilter(samples, spline, dimension=s, **options), points, spline, **options)

    inputs = random(*shape), random(2, 3, s, low=-1, high=3.5)
    assert gradcheck(function, inputs)
    assert gradgradcheck(function, inputs)
    # The backward pass takes another route when its own derivatives are wanted.
    torch.testing.assert_close(*(torch.autograd.grad((function(*inputs) ** 2).sum(), inputs, create_graph=graph) for graph in (False, True)))


@pytest.mark.parametrize(("padding_mode", "align_corners"), PADDINGS)
@pytest.mark.parametrize("mode", ["bilinear", "cubic"])
def test_grid_sample_differentiates_twice(mode, padding_mode, align_corners):
    def function(image, grid):
        return grid_sample(image, grid, mode, padding_mode, align_corners)

    inputs = random(1, 2, 3, 4), random(1, 3, 2, 2, low=-1.4, high=1.4)
    assert gradcheck(function, inputs)
    assert gradgradcheck(function, inputs)


def test_a_third_derivative_is_refused_rather_than_wrong():
    points = random(4, 1, high=5)
    derivative = sample(random(6), points)
    for _ in range(2):
        (derivative,) = torch.autograd.grad(derivative.sum(), points, create_graph=True)
    with pytest.raises(NotImplementedError, match="third"):
        derivative.sum().backward()


def test_a_nan_spoils_only_its_own_channel():
    samples = torch.ones(1, 3, 6)
    samples[0, 1, 2] = torch.nan
    torch.testing.assert_close(prefilter(samples, dimension=1), torch.tensor([1, torch.nan, 1])[:, None].expand(1, 3, 6), equal_nan=True)


def test_the_result_holds_every_input():
    for stored, at, want in [(torch.uint8, torch.float, torch.float), (torch.bfloat16, torch.half, torch.float), (torch.float, torch.double, torch.double)]:
        torch.testing.assert_close(sample(torch.tensor([0, 8], dtype=stored), torch.tensor([0.25], dtype=at), "linear"), torch.tensor(2, dtype=want))


IMAGE, GRID = torch.zeros(2, 1, 4, 4), torch.zeros(2, 3, 3, 2)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sample(IMAGE.to("meta"), GRID), ValueError, r"device meta.*coefficients\.cpu"),
        (lambda: grid_sample(IMAGE, GRID.to("meta")), ValueError, r"only on the CPU; pass grid\.cpu"),
        (lambda: sample(IMAGE.numpy(), GRID), TypeError, "must be a tensor"),
        (lambda: sample(IMAGE * 1j, GRID), TypeError, "real numbers"),
        (lambda: sample(IMAGE, torch.zeros(3, 5, 2)), ValueError, "batch of 2"),
        (lambda: sample(IMAGE[None], GRID), ValueError, "2 axes of sites"),
        (lambda: sample(IMAGE[..., :0], GRID), ValueError, "empty"),
        (lambda: sample(IMAGE, GRID, "cc_voronoi3"), ValueError, r"\(\.\.\., 3\)"),
        (lambda: sample(torch.zeros(3, 4, 4, 4), torch.zeros(3), "bcc_quintic"), ValueError, "2 cosets"),
        (lambda: prefilter(IMAGE), ValueError, "give dimension"),
        (lambda: prefilter(IMAGE, "cc_voronoi3", dimension=2), ValueError, "has 3 axes"),
        (lambda: grid_sample(IMAGE, GRID[:1]), ValueError, "must have the shapes"),
        (lambda: grid_sample(IMAGE, GRID, "bicubic"), ValueError, "catmull_rom"),
        (lambda: grid_sample(IMAGE, GRID, "bcc_quintic"), ValueError, "on the lattice bcc"),
        (lambda: grid_sample(IMAGE, GRID, padding_mode="wrap"), ValueError, "padding_mode"),
    ],
)
def test_a_refusal_names_its_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_manuals_examples_run():
    examples = re.findall(r"^```python\n(.*?)^```", Path("docs/torch.md").read_text(), re.MULTILINE | re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
