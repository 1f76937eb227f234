"""Each rule of the layer check, on a small package that breaks it."""

import pytest

from headland.tooling.layers import violations

TOOLS = ("grass", "lava")
SOUND = {
    "panels/lava": "from ..operators import lava",
    "operators/lava": "from ..addon.lava import create",
    "addon/lava/create": "import bpy\nfrom ...gpu_shaders import lava\nfrom ..scene import clock",
    "addon/grass/create": "from ...core import grass",
    "addon/scene/clock": "",
    "addon/scene/wind": "from . import clock",
    "addon/bakes/caches": "from ..scene import clock",
    "addon/bakes/status": "",
    "addon/tools": "from .grass import create\nfrom .lava import create",
    "addon/cli/bake": "from ..lava import create",
    "addon/demo/shot": "from ..grass import create",
    "gpu_shaders/lava": "import gpu\nfrom ..core import lava",
    "core/lava": "from . import maths",
    "core/grass": "from . import maths",
    "core/maths": "",
}


@pytest.fixture
def check(tmp_path, monkeypatch):
    def with_sources(changed):
        for name, source in (SOUND | changed).items():
            path = tmp_path / "sample" / f"{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source + "\n")
        for folder in tmp_path.glob("sample/**/"):
            (folder / "__init__.py").touch()
        monkeypatch.syspath_prepend(tmp_path)
        return violations("sample", TOOLS)

    return with_sources


def test_a_sound_package_passes(check):
    assert check({}) == []


@pytest.mark.parametrize(
    ("module", "source", "complaint"),
    [
        ("core/extra", "from ..addon.scene import clock", "addon is above core: core.extra -> addon.scene"),
        ("core/maths", "def f():\n    import mathutils", "core may not import mathutils"),
        ("gpu_shaders/lava", "from bpy.types import Object", "gpu_shaders may not import bpy"),
        ("core/lava", "from . import grass", "lava imports grass: core.lava -> core.grass"),
        ("panels/lava", "from ..core import grass", "lava imports grass: panels.lava -> core.grass"),
        ("operators/lava", "from ..addon import tools", "operators.lava -> addon.tools -> addon.grass"),
        ("addon/bakes/status", "from ...core import lava", "Shared code imports no tool: addon.bakes.status"),
    ],
)
def test_a_forbidden_import_is_named(check, module, source, complaint):
    assert complaint in "\n".join(check({module: source}))


@pytest.mark.parametrize("opening", ["", "def f():\n    ", "if TYPE_CHECKING:\n    "])
def test_a_circle_of_modules_is_named_however_it_is_hidden(check, opening):
    found = check({"addon/scene/clock": f"{opening}from . import wind"})
    assert "addon.scene.clock -> addon.scene.wind -> addon.scene.clock" in found[0]


def test_a_package_and_its_own_module_are_a_circle_too(check):
    found = check(
        {"addon/lava/__init__": "KIND = 1\nfrom . import find", "addon/lava/find": "from . import KIND"}
    )
    assert found == ["Modules import each other in a circle: addon.lava -> addon.lava.find -> addon.lava"]


def test_sibling_packages_are_a_circle_even_if_their_modules_are_not(check):
    (line,) = check({"addon/scene/wind": "from ..bakes import status"})
    assert line.startswith("The parts of addon import each other in a circle")
