"""The scene's frames and seconds."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from bpy.types import NodeSocket, Scene

from ...core.jobs import Job, Step
from ..blender.drivers import ACTIVE_SCENE, drive

LAST_FRAME = 1_048_574  # Blender's.


def frames_per_second(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def seconds(scene: Scene) -> float:
    """The time that the Scene Time node gives: zero at frame 0."""
    return scene.frame_current_final / frames_per_second(scene)


def drive_by_seconds(socket: NodeSocket) -> None:
    """Give a shader the same time, as it has no node for that."""
    fps, base = (ACTIVE_SCENE, "render.fps"), (ACTIVE_SCENE, "render.fps_base")
    drive(socket, "default_value", "frame * base / fps", fps=fps, base=base)


def frame_range(scene: Scene) -> range:
    return range(scene.frame_start, scene.frame_end + 1)


@contextmanager
def current_frame_kept(scene: Scene) -> Iterator[None]:
    """Go back to the current frame after a block that steps through others."""
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)


@contextmanager
def on_first_frame(scene: Scene) -> Iterator[None]:
    with ExitStack() as stack:
        if scene.frame_current_final != scene.frame_start:
            stack.enter_context(current_frame_kept(scene))
            scene.frame_set(scene.frame_start)
        yield


def run_up_to(scene: Scene, frame: int) -> Job[None]:
    """Visit the frames before `frame`, since simulations move only when their frames come in order."""
    world = scene.rigidbody_world
    for earlier in range(min(scene.frame_start, world.point_cache.frame_start if world else frame), frame):
        scene.frame_set(earlier)
        yield Step(0.0, "Running simulations up to the first frame")
