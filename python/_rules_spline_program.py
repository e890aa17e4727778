"""Starts the `spline` program that the wheel holds. It lies outside the package, so that a command does not wait for NumPy to load."""

from __future__ import annotations

import importlib.util
import os
import sys


def path() -> str:
    """Returns the program's path. RULES_SPLINE_PROGRAM names another, for work in a checkout."""
    packaged = os.path.join(os.path.dirname(__file__), "rules_spline", "catalog", "spline.exe" if sys.platform == "win32" else "spline")
    return os.path.abspath(os.environ.get("RULES_SPLINE_PROGRAM") or packaged)


def environment() -> dict[str, str]:
    """Returns the program's environment, in which it finds the compiler that the extra `compile` installs."""
    variables = dict(os.environ)
    ziglang = importlib.util.find_spec("ziglang")
    if ziglang and ziglang.origin and not variables.get("SPLINE_ZIG"):
        variables["SPLINE_PIP_ZIG"] = os.path.join(os.path.dirname(ziglang.origin), "zig")
    return variables


def main() -> None:
    """The command `spline`."""
    import signal

    if sys.platform == "win32":
        import subprocess

        # Windows cannot replace a process. Ctrl-C reaches the program too, which needs time to clear up.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([path(), *sys.argv[1:]], env=environment()))
    else:
        # Python ignores these, and the program would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        os.execve(path(), ["spline", *sys.argv[1:]], environment())
