"""Rules that build the Python package."""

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

def _catalog_folder(ctx):
    folder = ctx.actions.declare_directory(ctx.label.name + ".catalog")
    summary = [file for file in ctx.files.analyses if file.extension == "json"][0]
    arguments = ctx.actions.args()
    arguments.add_all(["catalog", "--out", folder.path, "--machine", ctx.attr.machine, "--program", ctx.executable.program])
    arguments.add_all(["--analyses", summary.dirname, "--libraries", ctx.files.libraries[0].dirname])
    ctx.actions.run(
        executable = ctx.executable._tool,
        arguments = [arguments],
        inputs = ctx.files.analyses + ctx.files.libraries + [ctx.executable.program],
        outputs = [folder],
        mnemonic = "WheelCatalog",
    )
    return folder

# Hatchling reads a project's own folder, and a sandbox's is made of links, so it gets a copy.
_PACK = """
set -eu
out=$PWD/$1
export RULES_SPLINE_BUILT=$PWD/$2 PYTHONPATH=$PWD/$3
shift 3
project=$(mktemp -d)
trap 'rm -rf "$project"' EXIT
tar -chf - "$@" | tar -xf - -C "$project"
cd "$project"
/usr/bin/python3 -B -s -m hatchling build --target wheel --directory "$out" >/dev/null
"""

def _wheel_impl(ctx):
    catalog, out = _catalog_folder(ctx), ctx.actions.declare_directory(ctx.label.name)
    ctx.actions.run_shell(
        command = _PACK,
        arguments = [out.path, catalog.path, ctx.file._hatchling_root.dirname] + [file.path for file in ctx.files.srcs],
        inputs = [catalog] + ctx.files.srcs + ctx.files._hatchling,
        outputs = [out],
        use_default_shell_env = True,
        mnemonic = "WheelPack",
    )
    return [DefaultInfo(files = depset([out]), runfiles = ctx.runfiles([out]))]

wheel = rule(
    implementation = _wheel_impl,
    attrs = {
        "analyses": attr.label(doc = "The catalog's summaries and analyses.", mandatory = True),
        "libraries": attr.label(doc = "The catalog's libraries for the machine.", mandatory = True),
        "machine": attr.string(doc = "The CPU target.", mandatory = True),
        "program": attr.label(doc = "The `spline` program.", mandatory = True, executable = True, cfg = "target"),
        "srcs": attr.label_list(doc = "`pyproject.toml`, and every file that it leads to.", allow_files = True),
        "_hatchling": attr.label(default = Label("@pypi_hatchling//:files")),
        "_hatchling_root": attr.label(default = Label("@pypi_hatchling//:root"), allow_single_file = True),
        "_tool": _TOOL,
    },
    doc = "Writes the wheel into a folder of the target's name, with the same back end as pip, from libraries that the rules have built.",
)
