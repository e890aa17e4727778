"""Follows the README and the tutorial from top to bottom, and compares what happens with what they print.

A `pycon` block goes on with one Python session, and a `console` block is run by the shell. An `sh` block is set-up, which
.ci/pip-install and .ci/run do. Any other block quotes the file that the page last linked to, which Bazel has built.
"""

import doctest
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path.cwd()

# This stands in for Bazel, and accepts only the targets that were built for the test.
BAZELW = f"""#!/bin/sh
[ $# = 2 ] && [ "$1" = build ] && grep -qF "\\"$2\\"," "{ROOT}/tests/tutorial/BUILD.bazel"
"""


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    """The wheel's folder with the `spline` program and the libraries, so that no lesson waits for a compiler."""
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = ROOT.glob("python/wheel/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    (folder / "rules_spline/catalog/spline").chmod(0o755)
    return folder / "rules_spline/catalog"


@pytest.fixture(autouse=True)
def checkout(catalog, tmp_path, monkeypatch):
    """Moves to a folder that looks like the root of a checkout in which the package is installed."""
    (tmp_path / "bazel-bin").symlink_to(ROOT)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "bazelw").write_text(BAZELW)
    (tmp_path / "bazelw").chmod(0o755)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").symlink_to(sys.executable)
    monkeypatch.setenv("PATH", os.pathsep.join([str(tmp_path / "bin"), str(catalog), os.environ["PATH"]]))
    monkeypatch.setenv("RULES_SPLINE_CATALOG", str(catalog))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("MESA_SHADER_CACHE_DISABLE", "true")
    monkeypatch.chdir(tmp_path)


def words(command, output):
    """Splits a command's output, without what depends on the machine."""
    rows = [line.split() for line in output.splitlines()]
    if command.startswith("spline compare"):
        # The times decide the last two columns, and the order of the rows.
        rows = sorted(row[: rows[0].index("NS")] for row in rows)
    # The instruction set changes the last digits of a result that is printed in full.
    return [[f"{float(word):.4f}" if re.fullmatch(r"-?\d\.\d{6,}", word) else word for word in row] for row in rows]


def run_commands(block):
    before, *commands = re.split(r"^\$ ", block, flags=re.MULTILINE)
    assert commands and not before
    for text in commands:
        command, printed = text.split("\n", 1)
        done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        assert words(command, done.stdout) == words(command, printed), f"{command}\n{done.stdout}{done.stderr}"


def run_python(block, session):
    examples = doctest.DocTestParser().get_doctest(block, session, "the page", None, 0)
    results = doctest.DocTestRunner().run(examples, clear_globs=False)
    assert (results.failed, results.attempted) == (0, block.count(">>> "))
    session.update(examples.globs)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_page_runs_as_printed(page):
    text, session = (ROOT / page).read_text(encoding="utf-8"), {}
    for match in re.finditer(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        language, block = match.groups()
        if language == "pycon":
            run_python(block, session)
        elif language == "console":
            run_commands(block)
        elif language != "sh":
            linked = re.findall(r"\]\(([^)#]+)", text[: match.start()])[-1]
            source = Path(os.path.normpath((ROOT / page).parent / linked)).read_text(encoding="utf-8")
            for paragraph in block.split("\n\n"):
                assert paragraph in source, f"{linked} differs from the page"
    assert "rs" in session, "the page has no Python"
