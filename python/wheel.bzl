"""Rules that run tools/wheel."""

_TOOL = attr.label(default = Label("//tools/wheel"), executable = True, cfg = "exec")

def _names_impl(ctx):
    ctx.actions.run_shell(
        command = '"$1" names >"$2"',
        arguments = [ctx.executable._tool.path, ctx.outputs.out.path],
        tools = [ctx.executable._tool],
        outputs = [ctx.outputs.out],
    )
    return [DefaultInfo(runfiles = ctx.runfiles([ctx.outputs.out]))]

# A genrule would make Bazel 4 build Go's standard library a third time, for its host configuration.
names = rule(
    implementation = _names_impl,
    attrs = {"out": attr.output(mandatory = True), "_tool": _TOOL},
    doc = "Writes the table of names that the package reads.",
)
