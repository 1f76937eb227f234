"""Choose for Me: examining the selected meshes, and setting the panel's method."""

from collections.abc import Iterable

from bpy.types import Context, NodeTree, Object

from ....core.jobs import Job, Step
from ....core.simplify import traits
from ....core.simplify.catalogue import METHODS
from ....core.simplify.choosing import PRIORITIES, Traits
from ....core.simplify.mesh.welding import weld
from ...blender.meshes import local_surface
from ..find import by_mesh, mesh_of
from ..settings import HeadlandSimplifySettings


def choose(context: Context, objects: Iterable[Object], priority: str) -> Job[str]:
    """Returns the advice, which the panel shows until the method changes."""
    shared, examined = by_mesh(objects), []
    for number, users in enumerate(shared):
        yield Step(number / len(shared), f"Examining {users[0].name}")
        examined.append(_examine(users))
    model = traits.combined(examined)
    choice, settings = PRIORITIES[priority].choose(model), HeadlandSimplifySettings.of(context.scene)
    settings.method = choice.method
    if choice.method == "QEM":
        settings.quality = choice.quality
    settings.advice = f"{model.summary()} {METHODS[choice.method].label}: {choice.reason}"
    return settings.advice


def _examine(users: list[Object]) -> Traits:
    mesh = mesh_of(users[0])
    materials = {slot.material for user in users for slot in user.material_slots if slot.material}
    has_images = bool(mesh.uv_layers) and any(_reads_image(each.node_tree) for each in materials)
    is_rigged = any(modifier.type == "ARMATURE" for user in users for modifier in user.modifiers)
    return traits.examine(weld(*local_surface(mesh), f"'{users[0].name}'"))._replace(
        is_textured=has_images or bool(mesh.color_attributes), deforms=is_rigged or bool(mesh.shape_keys)
    )


def _reads_image(tree: NodeTree | None) -> bool:
    nodes = tree.nodes if tree else ()
    return any(
        getattr(node, "image", None) or _reads_image(getattr(node, "node_tree", None)) for node in nodes
    )
