"""Runs tests of the Python package under pytest, on the system's Python."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")

def python_test(name, srcs, splines, wheels = ["scipy"], compiles = False, data = [], args = [], **kwargs):
    """Tests the package's sources with libraries that Bazel has built.

    Args:
      name: The target's name.
      srcs: The files that pytest runs. What they import goes in `data`.
      splines: The names of the catalog's splines that the tests load.
      wheels: The requirements files of third_party/pip that the tests need. Without `scipy`, NumPy is Debian's.
      compiles: Whether the tests need the `spline` program, as `rules_spline.Spline` does.
      data: Other files that the tests read.
      args: Arguments for pytest.
      **kwargs: Attributes that all tests have.
    """
    repositories = ["@pypi_" + wheel for wheel in ["pytest"] + wheels]
    roots = [repository + "//:root" for repository in repositories]
    program = ["//tools/spline"] if compiles else []
    sh_test(
        name = name,
        srcs = ["//tests/python:run.sh"],
        args = ["$(rootpath %s)" % file for file in srcs] + args,
        data = srcs + data + roots + program + ["//python:names", "//python:sources"] +
               [repository + "//:files" for repository in repositories] +
               [label % spline for spline in splines for label in ["//splines:%s", "//splines:lib%s.so"]],
        env = {
            "PROGRAM": "$(rootpath //tools/spline)" if compiles else "",
            "WHEEL_ROOTS": " ".join(["$(rootpath %s)" % root for root in roots]),
        },
        **kwargs
    )
