"""Running the `headland` command."""

import subprocess
import sys


def headland_command(*arguments, cwd=None):
    """The finished process, with its output as text."""
    command = [sys.executable, "-m", "headland", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, check=False)
