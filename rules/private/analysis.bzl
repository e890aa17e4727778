"""Runs the analyzer: five actions, each reading the artifacts of those before it."""

load(":labels.bzl", "readable_label")
load(":providers.bzl", "SplineInfo")

_STAGES = ["pieces", "decompose", "symmetry", "cover", "order"]

# The attributes for a tensor product's files. One list would not do, since Bazel lets no list name a file twice.
FACTORS = ["tensor_x", "tensor_y", "tensor_z", "tensor_w"]

_ANALYZER = attr.label(doc = "The analyzer.", default = Label("//tools/analyzer"), executable = True, cfg = "exec")

def _analyze(ctx, stage, label, artifacts, out, inputs = [], outputs = []):
    """Runs one subcommand. `inputs` and `outputs` are its further files, as pairs of a flag and a file."""
    arguments = ctx.actions.args()
    arguments.add_all([stage, "--label", label, "--out", out])
    for flag, file in inputs + outputs:
        arguments.add(flag, file)
    arguments.add_all(artifacts)
    ctx.actions.run(
        executable = ctx.executable._analyzer,
        arguments = [arguments],
        inputs = artifacts + [file for _, file in inputs],
        outputs = [out] + [file for _, file in outputs],
        mnemonic = "Spline" + stage.capitalize(),
        progress_message = "Analysing %s: %s" % (label, stage),
    )

def _spline_analysis_impl(ctx):
    name = ctx.label.name
    label = readable_label(ctx.label)

    declaration = ctx.actions.declare_file(name + ".analysis/declaration.json")
    ctx.actions.write(declaration, ctx.attr.declaration)
    sources = [("--declaration", declaration)]
    if ctx.file.pieces:
        sources.append(("--piece-file", ctx.file.pieces))
    sources += [("--tensor-file", getattr(ctx.file, factor)) for factor in FACTORS if getattr(ctx.file, factor)]
    summary = ctx.actions.declare_file(name + ".json")

    artifacts = []
    for number, stage in enumerate(_STAGES, 1):
        artifact = ctx.actions.declare_file("%s.analysis/%d.%s" % (name, number, stage))
        _analyze(
            ctx,
            stage,
            label,
            artifacts,
            artifact,
            inputs = sources if stage == _STAGES[0] else [],
            outputs = [("--summary", summary)] if stage == _STAGES[-1] else [],
        )
        artifacts = artifacts + [artifact]

    files = artifacts + [summary]
    return [
        DefaultInfo(files = depset(files), data_runfiles = ctx.runfiles(files)),
        SplineInfo(name = name, label = label, artifacts = artifacts, summary = summary),
    ]

spline_analysis = rule(
    implementation = _spline_analysis_impl,
    attrs = dict({
        "declaration": attr.string(doc = "The lattice and the basis, as the analyzer's JSON.", mandatory = True),
        "pieces": attr.label(doc = "The piece file, if the basis is given by one.", allow_single_file = True),
        "_analyzer": _ANALYZER,
    }, **{factor: attr.label(doc = "A one-dimensional piece file.", allow_single_file = True) for factor in FACTORS}),
    provides = [SplineInfo],
    doc = "Analyses a declaration into five artifacts and a summary.",
)

def _spline_export_impl(ctx):
    spline = ctx.attr.spline[SplineInfo]
    out = ctx.actions.declare_file(spline.name + ".pieces.json")
    _analyze(ctx, "export", spline.label, spline.artifacts, out)
    return [DefaultInfo(files = depset([out]), data_runfiles = ctx.runfiles([out])), spline]

spline_export = rule(
    implementation = _spline_export_impl,
    attrs = {
        "spline": attr.label(doc = "The analysis.", mandatory = True, providers = [SplineInfo]),
        "_analyzer": _ANALYZER,
    },
    doc = "Writes a spline's basis as a piece file.",
)
