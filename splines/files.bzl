"""Gathers the files of every spline in a package."""

def catalog_files(name):
    """Declares `NAME_analyses` and `NAME_libraries` for the splines that are declared above the call.

    Args:
      name: The start of the two targets' names. The libraries are those of the target platform.
    """
    splines = [rule["name"] for rule in native.existing_rules().values() if rule["kind"] == "spline_analysis"]
    native.filegroup(name = name + "_analyses", srcs = splines)
    native.filegroup(name = name + "_libraries", srcs = [spline + "_cc" for spline in splines])
