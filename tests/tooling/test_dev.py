import subprocess
import sys

import pytest

from support.data import PROJECT
from tooling import system
from tooling.project import SetupError, run_each


def test_another_python_gets_one_clear_line():
    pretend = "import runpy, sys; sys.version_info = (3, 12, 1); runpy.run_path('dev.py')"
    result = subprocess.run([sys.executable, "-c", pretend], cwd=PROJECT, capture_output=True, text=True)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "Python 3.11" in line
    assert "3.13" in line


def test_without_the_rights_the_one_command_is_printed(tmp_path, monkeypatch):
    (tmp_path / "apt-get").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    with pytest.raises(SetupError, match=r"sudo sh -c 'apt-get update && apt-get install .* libsm6 libxi6'$"):
        system.install_packages(["libsm6", "libxi6"])


@pytest.mark.parametrize("failing", ["first", "second"])
def test_a_failure_in_either_blender_fails_the_run_and_both_are_heard(capfd, failing):
    runs = {
        name: [sys.executable, "-c", f"print('from {name}'); exit({int(name == failing)})"]
        for name in ("first", "second")
    }
    with pytest.raises(subprocess.CalledProcessError):
        run_each(runs)
    assert capfd.readouterr().out.splitlines() == ["first", "from first", "second", "from second"]
