"""Writes the figures that `spline list` shows."""

def _figures_record_impl(ctx):
    summary = [file for file in ctx.files.analyses if file.extension == "json"][0]
    ctx.actions.run(
        executable = ctx.executable._tool,
        arguments = [ctx.outputs.out.path, summary.dirname],
        inputs = ctx.files.analyses,
        outputs = [ctx.outputs.out],
        mnemonic = "CatalogFigures",
    )

# A genrule would make Bazel 4 build Go's standard library a third time, for its host configuration.
figures_record = rule(
    implementation = _figures_record_impl,
    attrs = {
        "analyses": attr.label(doc = "The catalog's summaries and analyses.", mandatory = True),
        "out": attr.output(doc = "A Go file of the command line.", mandatory = True),
        "_tool": attr.label(default = Label("//tools/figures"), executable = True, cfg = "exec"),
    },
    doc = "Derives the catalog's figures from its analyses.",
)
