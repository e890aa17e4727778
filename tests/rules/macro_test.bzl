"""Tests of what the `spline` macro decides while a package loads."""

load("@bazel_skylib//lib:unittest.bzl", "asserts", "unittest")

# buildifier: disable=bzl-visibility
load("//rules/private:checks.bzl", "argument_error")

# buildifier: disable=bzl-visibility
load("//rules/private:gpu_limits.bzl", "count_cosets", "fits_gpu")

# buildifier: disable=bzl-visibility
load("//rules/private:labels.bzl", "apparent_name")

_GOOD = {"directions": [[1, 0], (0, 1)], "lattice": "cc2", "visibility": ["//visibility:public"]}

_BAD_ARGUMENTS = [
    ({"lattice": 3}, "`lattice` must be a lattice's name or a list of vectors of integers"),
    ({"lattice": [1, 0]}, "not [1, 0]"),
    ({"directions": [[1, "0"]]}, "`directions` must be a list of vectors of integers"),
    ({"directions": [[True]]}, "`directions` must be"),
    ({"directions": "D"}, "`directions` must be"),
    ({"sublattice": "cc"}, "`sublattice` must be"),
    ({"voronoi": "2"}, '`voronoi` must be an integer, not "2"'),
    ({"voronoi_lattice": {}}, "`voronoi_lattice` must be"),
    ({"pieces": ["a.json"]}, "`pieces` must be the label of a piece file"),
    ({"tensor": []}, "`tensor` must be the label of a piece file, or a list"),
    ({"tensor": ["a.json"] * 5}, "`tensor` must be"),
    ({"moms": 1}, '`moms` must be a number in a string, such as "1/42", not 1'),
    ({"metric": [2, 1]}, "`metric` must be a matrix of integers"),
    ({"lanes": 0}, "`lanes` must be a positive integer"),
    ({"group": 1 << 40}, "`group` must be a positive integer"),
    ({"classes": "branch"}, '`classes` must be "table" or "predication"'),
    ({"loads": 1}, "`loads` must be"),
    ({"voronoi": select({"//conditions:default": 1})}, "`voronoi` cannot be a select()"),
    ({"direction": []}, "there is no attribute `direction`; a spline has classes, directions"),
]

def _messages_test_impl(ctx):
    env = unittest.begin(ctx)
    asserts.equals(env, None, argument_error("_Good2", _GOOD))
    asserts.equals(env, "`lattice` is missing", argument_error("good", {"voronoi": 1}))
    for name in ["", "2d", "my-spline", "a.b", "a/b", "a b", "é", None]:
        asserts.true(env, "must be a C identifier" in (argument_error(name, _GOOD) or ""), repr(name))
    for change, expected in _BAD_ARGUMENTS:
        message = argument_error("good", dict(_GOOD, **change)) or ""
        asserts.true(env, expected in message, "%r gives %r" % (change, message))
    return unittest.end(env)

messages_test = unittest.make(_messages_test_impl)

def _gpu_limits_test_impl(ctx):
    env = unittest.begin(ctx)
    for generators, cosets in [
        ([[3]], 1),
        ([[1, 1], [-1, 1]], 2),
        ([[2, 0], [1, 3]], 2),
        ([[1, 4], [0, 17]], 17),
        ([[-1, 1, 1], [1, -1, 1], [1, 1, -1]], 2),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], 4),
        ([[1, 0, 1], [0, 1, 2], [0, 0, 5]], 25),
        ([[1, 2], [2, 4]], 0),
    ]:
        asserts.equals(env, cosets, count_cosets(generators), str(generators))
    for lattice in ["cc1", "qc", "fcc", [[1, 1], [0, 16]]]:
        asserts.true(env, fits_gpu(lattice), str(lattice))
    identity4 = [[int(row == column) for column in range(4)] for row in range(4)]
    for lattice in ["cc4", "d4", "d4dual", identity4, [[1, 1], [0, 17]], [[1, 0], [1]]]:
        asserts.false(env, fits_gpu(lattice), str(lattice))
    return unittest.end(env)

gpu_limits_test = unittest.make(_gpu_limits_test_impl)

def _labels_test_impl(ctx):
    env = unittest.begin(ctx)
    for canonical in ["mine", "mine~", "mine+", "mine~1.0", "mine+1.0", "_main~extension~mine", "other~~extension~mine", "other++extension+mine"]:
        asserts.equals(env, "mine", apparent_name(canonical), canonical)
    return unittest.end(env)

labels_test = unittest.make(_labels_test_impl)
