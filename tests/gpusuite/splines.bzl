"""The splines on which the GPU back ends are tested. splines.go lists the same."""

load("//tests/catalog:names.bzl", "PAPER", "PAPER_AND_PLANE")

_EXAMPLES = [basis + axes for basis in ["catmull_rom", "omoms"] for axes in ["", "_2d", "_1d"]]

_DECLARED_HERE = [
    "//tests/gpusuite:" + name
    for name in ["by_table", "line_quadratic", "lopsided", "lopsided_plane", "nearest_site", "sixteen_cosets"]
]

# The third Voronoi splines of BCC and FCC are left out: their GPU code takes minutes to compile.
GPU_SPLINES = (
    ["//splines:" + name for name in PAPER_AND_PLANE + ["bcc_tricubic", "fcc_tricubic", "bcc_quintic_moms", "hex_voronoi1"]] +
    ["//examples/pieces:" + name for name in _EXAMPLES] +
    _DECLARED_HERE
)

# The paper's table, and one of each other kind that a user may declare.
RENDERED_SPLINES = ["//splines:" + name for name in PAPER] + ["//examples/pieces:catmull_rom"] + _DECLARED_HERE

def built(splines, suffixes):
    """Lists some targets of each spline, and its library, which packs its textures."""
    return [spline + suffix for spline in splines for suffix in suffixes + ["_x86"]]
