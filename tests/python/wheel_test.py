"""Uses an installed wheel as its users do: outside the checkout, with NumPy alone, and with nothing else on the PATH.

Under Bazel it installs //python:wheel. .ci/pip-install runs it on an environment that pip has filled from a git URL.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest

ROOT = Path.cwd()
INSTALLED = os.environ.get("RULES_SPLINE_ENVIRONMENT")


def built_wheel():
    (wheel,) = ROOT.glob("python/wheel/*.whl")
    return wheel


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    if INSTALLED:
        return Path(INSTALLED)
    folder = tmp_path_factory.mktemp("an environment")
    bare = {"PATH": os.environ["PATH"]}
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], env=bare, check=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python"]
    subprocess.run([*pip, "install", "--quiet", "--no-index", "--no-deps", built_wheel()], env=bare, check=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    for part in Path(np.__file__).parent.parent.glob("numpy*"):
        (packages / part.name).symlink_to(part)
    return folder


@pytest.fixture
def run(environment, tmp_path):
    def run_command(*command, status=0):
        variables = {"PATH": str(environment / "bin"), "SPLINE_CACHE": str(tmp_path / "cache")}
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run_command


@pytest.mark.skipif(bool(INSTALLED), reason="pip keeps no wheel")
def test_the_wheel_is_small_and_serves_every_python():
    wheel = built_wheel()
    assert wheel.stat().st_size < 60e6
    assert re.fullmatch(r"rules_spline-[\d.]+-py3-none-manylinux2014_(\w+)\.manylinux_2_17_\1\.whl", wheel.name)
    with zipfile.ZipFile(wheel) as archive:
        assert "rules_spline/py.typed" in archive.namelist()
        (metadata,) = (archive.read(name).decode() for name in archive.namelist() if name.endswith("/METADATA"))
    assert re.findall(r"^Requires-Dist: (\w+)[^;\n]*$", metadata, re.MULTILINE) == ["numpy"]


def test_pip_and_the_rules_pin_one_compiler():
    pins = [re.findall(r'"(ziglang[^"]*)"', (ROOT / file).read_text()) for file in ("pyproject.toml", "third_party/zig/wheel.bzl")]
    assert pins[0] == pins[1] * 2 != []


def test_every_spline_of_the_catalog_loads_and_keeps_a_constant(run):
    listed = [line.split()[0] for line in run("spline", "list").splitlines()[1:]]
    script = """
import sys, numpy as np, rules_spline as rs
from rules_spline import _catalog
for name in sys.argv[1:]:
    about = _catalog.summary(name)
    shape = (len(about["cosets"]),) * (len(about["cosets"]) > 1) + (3,) * about["dimension"]
    print(rs.Interpolator(np.full(shape, 7.0), name, boundary="periodic", prefilter="none")(np.full(about["dimension"], 0.3)))
"""
    assert len(listed) > 40
    np.testing.assert_allclose([float(line) for line in run("python", "-c", script, *listed).split()], [7] * len(listed), rtol=1e-12)


@pytest.mark.parametrize("page", ["README.md", "docs/python-package.md"])
def test_the_first_example_runs(run, tmp_path, page):
    example = re.search(r"^```(python|pycon)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    if not example:
        pytest.skip(f"{page} has no Python")
    (tmp_path / "example").write_text(example[2])
    run("python", *["-m", "doctest"] * (example[1] == "pycon"), "example")


def test_the_command_line_neither_compiles_nor_analyses_the_catalog(run, tmp_path):
    z, y, x = np.mgrid[:24, :24, :24].astype(np.float32)
    np.save(tmp_path / "ball.npy", 12 - np.sqrt((x - 11.5) ** 2 + (y - 11.5) ** 2 + (z - 11.5) ** 2))
    np.save(tmp_path / "ramp.npy", x + y + z)
    (tmp_path / "points.csv").write_text("11.25,12.5,10.5\n")
    run("spline", "render", "ball.npy", "-o", "ball.png", "--spline", "cc_voronoi3")
    assert (tmp_path / "ball.png").read_bytes().startswith(b"\x89PNG")
    run("spline", "resample", "ramp.npy", "-o", "bcc.nrrd", "--spline", "cc_voronoi3", "--lattice", "bcc")
    for volume, spline in [("ramp.npy", "cc_voronoi1"), ("bcc.nrrd", "bcc_voronoi2")]:
        assert float(run("spline", "sample", volume, "points.csv", "--spline", spline).split()[1]) == pytest.approx(34.25, abs=1e-2)
    assert " 0 entries" in run("spline", "cache")
    assert json.loads(run("spline", "info", "cc2_zp", "--json"))["sites"] == 7


def test_only_the_catalog_itself_is_taken_from_the_wheel(run, tmp_path):
    shipped = Path(run("spline", "cache", "cc1_voronoi1").strip())
    assert "rules_spline/catalog" in str(shipped)
    (tmp_path / "BUILD.bazel").write_text('spline(name = "cc1_voronoi1", lattice = "cc1", voronoi = 2)')
    assert json.loads(run("spline", "info", ".:cc1_voronoi1", "--json"))["sites"] == 3
    # Another build of the program must not trust the libraries beside it.
    copy = tmp_path / "copy"
    shutil.copytree(shipped.parent, copy, ignore=lambda _, names: [name for name in names if "_" in name and "cc1_voronoi1" not in name])
    assert run(copy / "spline", "cache", "cc1_voronoi1").startswith(str(copy))
    with (copy / "spline").open("ab") as program:
        program.write(b"\0")
    if INSTALLED:
        assert run(copy / "spline", "cache", "cc1_voronoi1").startswith(str(tmp_path / "cache"))
    else:
        assert "pip install ziglang" in run(copy / "spline", "cache", "cc1_voronoi1", status=1)


def test_a_declared_spline_needs_the_extra(run):
    script = "import rules_spline as rs; print(rs.Interpolator([0.0, 8.0], rs.Spline(lattice='cc1', directions=[[1], [1]]))([0.25]))"
    if INSTALLED:
        assert float(run("python", "-c", script)) == 2
    else:
        assert "RuntimeError" in (message := run("python", "-c", script, status=1))
        assert "rules-spline[compile]" in message
