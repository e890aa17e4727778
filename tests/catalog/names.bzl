"""The catalog's names, grouped as the tests use them. names.go reads this file too."""

# The table of the paper.
PAPER = [
    "cc_voronoi1",
    "cc_voronoi2",
    "cc_voronoi3",
    "cc_rhombic_linear",
    "cc_zp",
    "cc_fcc_voronoi1",
    "cc_fcc_voronoi2",
    "cc_bcc_voronoi1",
    "bcc_linear",
    "bcc_quintic",
    "bcc_quartic",
    "bcc_voronoi1",
    "bcc_voronoi2",
    "fcc_cubic",
    "fcc_voronoi1",
    "fcc_voronoi2",
]

PLANE = [
    "cc2_voronoi1",
    "cc2_voronoi2",
    "cc2_zp",
    "qc_bilinear",
]

LARGE = [
    "bcc_tricubic",
    "fcc_tricubic",
    "bcc_voronoi3",
    "fcc_voronoi3",
    "d4_box8",
    "d4dual_box8",
]

# The reference values of these two groups are in more-values.json.
SHARPER = [
    "cc_omoms",
    "cc2_omoms",
    "cc_catmull_rom",
    "cc2_catmull_rom",
    "bcc_quintic_moms",
]

HEXAGONAL = [
    "hex_linear",
    "hex_quartic",
    "hex_voronoi1",
]

# These have no reference values.
NEAREST_AND_B_SPLINES = [
    "cc1_voronoi0",
    "cc1_voronoi1",
    "cc1_voronoi2",
    "cc1_voronoi3",
    "cc1_voronoi4",
    "cc1_voronoi5",
    "cc2_voronoi0",
    "cc2_voronoi3",
    "cc2_voronoi4",
    "cc2_voronoi5",
    "cc_voronoi0",
    "cc_voronoi4",
    "cc_voronoi5",
    "cc4_voronoi0",
    "cc4_voronoi1",
    "cc4_voronoi3",
    "bcc_voronoi0",
    "fcc_voronoi0",
]

PAPER_AND_PLANE = PAPER + PLANE

# All that have reference values.
ALL = PAPER_AND_PLANE + LARGE + SHARPER + HEXAGONAL
