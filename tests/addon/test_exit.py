import subprocess
import sys

# As a cache would, this holds a function, and with it its module's `bpy`, past the end of Python.
_HOLDER = """
import ctypes, bpy
ctypes.pythonapi.Py_IncRef(ctypes.py_object(lambda: bpy))
"""


def test_a_script_that_never_unregisters_exits_cleanly(tmp_path):
    (tmp_path / "holder.py").write_text(_HOLDER)
    script = "import holder, headland; headland.register()"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, timeout=120).returncode == 0
