import subprocess
import sys
from pathlib import Path
from shutil import copytree

from headland.core.kernels import cache

SOURCES = {
    "offsets.py": "from .kernels.decorators import inlined\n@inlined\ndef offset():\n    return 1\n",
    "relay.py": "from .offsets import offset\n",
    "shifted.py": "from . import relay\nfrom .kernels.decorators import kernel\n"
    "@kernel\ndef shift(x):\n    return x + relay.offset()\n",
}
CALL = "from core.shifted import shift; print(shift(10), sum(shift.stats.cache_hits.values()))"


def test_a_kernel_is_compiled_again_only_when_something_that_it_imports_changes(tmp_path, monkeypatch):
    core = Path(copytree(cache.CORE, tmp_path / "core"))
    monkeypatch.setenv(cache.ROOT_VARIABLE, str(tmp_path / "kernels"))
    for name, text in SOURCES.items():
        (core / name).write_text(text)

    def result_and_hits():
        return subprocess.check_output([sys.executable, "-B", "-c", CALL], cwd=tmp_path, text=True).split()

    assert result_and_hits() == ["11", "0"]
    (core / "geometry" / "frustum.py").write_text("")
    assert result_and_hits() == ["11", "1"]
    (core / "offsets.py").write_text(SOURCES["offsets.py"].replace("1", "2"))
    assert result_and_hits() == ["12", "0"]
