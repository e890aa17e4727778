"""The `spline` macro: one analysis, and a target for each thing that is made from it."""

load(":analysis.bzl", "FACTORS", "spline_analysis", "spline_export")
load(":backends.bzl", "LIBRARIES", "SOURCES", "for_target_platform")
load(":checks.bzl", "argument_error")
load(":emission.bzl", "spline_library", "spline_ptx")
load(":gpu_limits.bzl", "fits_gpu")
load(":tune.bzl", "spline_tune")

def _given(**arguments):
    return {key: value for key, value in arguments.items() if value != None}

def spline(
        name,
        lattice = None,
        directions = None,
        voronoi = None,
        voronoi_lattice = None,
        pieces = None,
        sublattice = None,
        lanes = None,
        group = None,
        classes = None,
        loads = None,
        tensor = None,
        moms = None,
        metric = None,
        **kwargs):
    """Declares a spline on a lattice. Give one of `directions`, `voronoi`, `pieces` and `tensor`.

    | Target | Outputs | Built by `//...` |
    |---|---|---|
    | `NAME` | `NAME.json`, the summary, and the five artifacts in `NAME.analysis/` | Yes |
    | `NAME_cc` | Whichever of the next five fits the target platform | Yes |
    | `NAME_x86` | `libNAME.so`, `libNAME.a` and `NAME.h`, for x86-64 Linux | As `NAME_cc` |
    | `NAME_aarch64` | The same for AArch64 Linux, in `aarch64/` | As `NAME_cc` |
    | `NAME_macos_aarch64` | `libNAME.dylib`, `libNAME.a` and `NAME.h`, in `macos_aarch64/` | As `NAME_cc` |
    | `NAME_macos_x86` | The same, in `macos_x86/` | As `NAME_cc` |
    | `NAME_windows_x86` | `NAME.dll`, `libNAME.a` and `NAME.h`, in `windows_x86/` | As `NAME_cc` |
    | `NAME_inline` | `NAME_inline.h`, for C, C++ and CUDA, with nothing to link | Yes |
    | `NAME_ptx` | `NAME.ptx` | Up to three dimensions and 16 cosets |
    | `NAME_cuda` | `NAME.cuh` | Likewise |
    | `NAME_glsl` | `NAME.glsl` | Likewise |
    | `NAME_wgsl` | `NAME.wgsl` | Likewise |
    | `NAME_pieces` | `NAME.pieces.json`, the basis as a piece file | No |
    | `NAME_tune` | The tuner, for `bazel run` | No |
    | `NAME_x86_portable` | For tests: as `NAME_x86`, in `x86_portable/`, with the 16-lane kernels compiled for AVX2 | No |

    A library goes in the `deps` of any C or C++ rule, which includes `"NAME.h"` or `"PACKAGE/NAME.h"`.
    The output group `sources` holds what the emitter printed for a target.

    Args:
      name: The target's name, and the prefix of the generated functions. It must be a C identifier, and
        [some names are refused](declaring.md#the-name).
      lattice: `cc1`, `cc2`, `cc`, `cc4`, `qc`, `bcc`, `fcc`, `d4`, `d4dual`, or a list of generating vectors. Required.
      directions: The directions of a box spline, as a list of vectors.
      voronoi: n, for the Voronoi spline of n + 1 convolved cells. 0 picks the nearest site.
      voronoi_lattice: The lattice whose cell is convolved, if it is not `lattice`.
      pieces: The label of a piece file, which gives the basis as polytopes and polynomials.
      sublattice: Vectors that generate the sub-lattice over whose cosets the sum is split.
      lanes: The points that a kernel takes at once. This and the next three are the emitter's options, which change
        only the speed. One that is left out follows a fixed rule of thumb; `NAME_tune` finds the best by timing.
      group: The most sites whose weights are factored together.
      classes: How a kernel gets the weights of the cell that holds a point. `table` looks up that cell's
        coefficients. `predication` computes the terms of every cell, and masks those of the others.
      loads: How a kernel reads coefficients: `gathers`, `scalar` or `rows`.
      tensor: The label of a one-dimensional piece file, whose tensor product is the basis, or a list of one label for
        each axis. The lattice must be Cartesian.
      moms: A number a in a string, such as `"1/42"`. The basis φ becomes φ + aΔφ, which can
        [lower the error](declaring.md#sharpening-with-moms) at the cost of two continuous derivatives.
      metric: The Gram matrix of the lattice's coordinates, in integers. It shapes the Voronoi cell and Δ.
        `[[2, 1], [1, 2]]` makes `cc2` hexagonal.
      **kwargs: Attributes that all rules have, such as `visibility`, `tags` and `testonly`. Every target gets them.
    """
    declaration = _given(
        lattice = lattice,
        directions = directions,
        voronoi = voronoi,
        voronoi_lattice = voronoi_lattice,
        sublattice = sublattice,
        moms = moms,
        metric = metric,
    )
    options = _given(lanes = lanes, group = group, classes = classes, loads = loads)
    error = argument_error(name, _given(pieces = pieces, tensor = tensor, **dict(declaration.items() + options.items(), **kwargs)))
    if error:
        fail("//%s:%s: %s" % (native.package_name(), name, error))

    factors = dict(zip(FACTORS, tensor if type(tensor) in ["list", "tuple"] else [tensor]))
    spline_analysis(name = name, declaration = json.encode(declaration), pieces = pieces, **dict(factors, **kwargs))

    analysis = ":" + name
    manual = dict(kwargs, tags = [tag for tag in kwargs.get("tags") or [] if tag != "manual"] + ["manual"])
    spline_export(name = name + "_pieces", spline = analysis, **manual)
    spline_tune(name = name + "_tune", spline = analysis, machine = for_target_platform(""), **manual)

    # Wildcards reach the target platform's library through NAME_cc, and build no other.
    for suffix, library in LIBRARIES.items():
        spline_library(
            name = "%s_%s" % (name, suffix),
            spline = analysis,
            backend = library.backend,
            machine = library.machine,
            header = library.folder + name + ".h",
            shared = library.folder + library.shared % name,
            static = library.folder + "lib%s.a" % name,
            linkopts = library.linkopts,
            **dict(manual, **options)
        )
    native.alias(
        name = name + "_cc",
        actual = for_target_platform(analysis + "_"),
        **{key: value for key, value in kwargs.items() if not key.startswith("exec_")}
    )

    gpu = dict(kwargs if fits_gpu(lattice) else manual, **options)
    spline_ptx(name = name + "_ptx", spline = analysis, out = name + ".ptx", **gpu)
    for backend, source in SOURCES.items():
        source.rule(
            name = "%s_%s" % (name, backend),
            spline = analysis,
            backend = backend,
            out = name + source.ending,
            **(gpu if source.has_gpu_limits else dict(kwargs, **options))
        )
