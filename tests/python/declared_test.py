"""rules_spline.Spline: compiling a declaration, and finding it again."""

import os
import pickle
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import rules_spline as rs

KEYS = "examples/pieces/catmull_rom_1d_pieces.json"


def impulse_response(spline, points):
    impulse = np.zeros(9)
    impulse[4] = 1
    return rs.Interpolator(impulse, spline, prefilter="none")(4 + np.array(points)[:, None])


def test_a_declaration_gives_its_basis():
    # The cubic B-spline is 2/3, 23/48 and 1/6 at these points, and its second derivative -2, -1/2 and 1.
    omoms = rs.Spline(lattice="cc1", directions=np.ones((4, 1), int), moms=Fraction(1, 42))
    np.testing.assert_allclose(impulse_response(omoms, [0, 0.5, 1]), [2 / 3 - 2 / 42, 23 / 48 - 1 / 84, 1 / 6 + 1 / 42], rtol=1e-13)
    assert omoms == rs.Spline(lattice="cc1", moms="1/42", directions=((1,),) * 4)
    assert repr(omoms) == 'Spline(lattice="cc1", directions=[[1], [1], [1], [1]], moms="1/42")'


def test_a_pickle_needs_neither_its_piece_file_nor_a_compiler(tmp_path):
    file = tmp_path / 'a "piece" file.json'
    shutil.copy(KEYS, file)
    spline = rs.Spline(lattice="cc1", pieces=file)
    file.unlink()
    np.testing.assert_allclose(impulse_response(spline, [0.5, 1.5]), [9 / 16, -1 / 16], rtol=1e-13)
    script = "import pickle, sys, rules_spline as rs; print(rs.Interpolator([0., 0, 16, 0, 0], pickle.load(sys.stdin.buffer))([1.5]))"
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(spline), env={**os.environ, "PATH": ""}, stdout=subprocess.PIPE, check=True)
    assert float(done.stdout) == pytest.approx(9)


@pytest.mark.parametrize(
    ("attributes", "error", "message"),
    [
        ({"lattice": "cc2"}, ValueError, "^no basis is given"),
        ({"lattice": "hcp", "voronoi": 1}, ValueError, "^unknown lattice"),
        ({"lattice": 'cc")\nfail("é', "voronoi": 1}, ValueError, "^unknown lattice"),
        ({"lattice": "cc2", "directions": [[1, 0], [2, 0]]}, ValueError, "span"),
        ({"lattice": "cc1", "pieces": "missing.json"}, ValueError, "cannot read 'missing.json'"),
        ({"lattice": "cc1", "pieces": __file__}, ValueError, "piece"),
        ({"lattice": "cc1", "pieces": {}}, TypeError, "path of a piece file"),
        ({"lattice": "cc1", "voronoi": 1.5}, TypeError, "voronoi cannot hold 1.5"),
        ({"lattice": "cc1", "voronoi": 3, "moms": 1 / 42}, TypeError, "Fraction"),
    ],
)
def test_a_refusal_names_its_cause(attributes, error, message):
    with pytest.raises(error, match=message):
        rs.Spline(**attributes)


def test_a_cache_that_cannot_be_written_is_not_the_declarations_fault(monkeypatch):
    monkeypatch.setenv("SPLINE_CACHE", f"{__file__}/cache")
    with pytest.raises(RuntimeError, match="SPLINE_CACHE"):
        rs.Spline(lattice="cc1", voronoi=1)


def test_the_manuals_examples_run():
    examples = re.findall(r"^```python\n(.*?)^```", Path("docs/python-package.md").read_text(), re.MULTILINE | re.DOTALL)
    assert "rs.Spline(" in examples[-1]
    exec("\n".join(examples), {})
