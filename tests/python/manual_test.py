"""Runs the examples of docs/python.md as they are printed, and checks its signatures."""

import doctest
import inspect
import re
from pathlib import Path

import rules_spline as rs

MANUAL = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


def test_the_examples_print_what_the_manual_says():
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "python.md", None, 0)
    results = doctest.DocTestRunner().run(examples)
    assert (results.failed, results.attempted) == (0, MANUAL.count(">>> "))


def test_the_signatures_are_the_packages():
    def parameters(function):
        return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]

    printed = {}
    for block in blocks("python"):
        exec(f"def {block.strip().removeprefix('rs.')}: pass", {}, printed)
    assert {name: parameters(function) for name, function in printed.items()} == {
        name: parameters(getattr(rs, name)) for name in ("Interpolator", "resize", "splat", "fit")
    }
