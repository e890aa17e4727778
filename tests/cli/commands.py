"""What the Python tests of this folder share. peers_test.go runs them, with the program on the path."""

import os
import shlex
import subprocess
import tempfile
import unittest


class CommandTest(unittest.TestCase):
    """Runs each test in an empty folder."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def spline(self, arguments: str) -> subprocess.CompletedProcess[str]:
        """Runs a command that must succeed."""
        result = subprocess.run(["spline", *shlex.split(arguments)], capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, f"{arguments}: {result.stderr}")
        return result
