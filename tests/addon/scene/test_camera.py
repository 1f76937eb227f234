"""The lens's drivers and numbers, against the frame that Blender itself gives a camera."""

import itertools

import bpy
import numpy as np
import pytest

from headland.addon.scene import camera as lenses
from headland.core.errors import HeadlandError
from support.scenes import add, add_camera, evaluated

FITS = ("AUTO", "HORIZONTAL", "VERTICAL")
SIZES = ((800, 400), (300, 700))


def driven_by(expressions, camera=None):
    empty = add("Reader", None)
    for axis, expression in enumerate(expressions):
        lenses.drive_by_lens(empty, "location", expression, axis, camera)
    assert all(curve.driver.is_simple_expression for curve in empty.animation_data.drivers)
    return empty


def frame_of(camera, scene):
    """The picture's (4, 2) corners: at unit distance, or at any if the camera is orthographic."""
    corners = np.array(camera.data.view_frame(scene=scene))
    return corners[:, :2] / (1.0 if camera.data.type == "ORTHO" else -corners[:, 2:])


@pytest.mark.parametrize("is_named", [False, True])
def test_drivers_give_the_cameras_frame_through_any_lens(scene, is_named):
    camera, render = add_camera((0, -5, 0)), scene.render
    reader = driven_by((lenses.HALF_WIDTH, lenses.HALF_HEIGHT, lenses.PIXEL), camera if is_named else None)
    camera.data.shift_x, camera.data.shift_y, render.resolution_percentage = 0.1, -0.2, 50
    for kind, fit, size, aspect in itertools.product(("PERSP", "ORTHO"), FITS, SIZES, (1.0, 1.5)):
        camera.data.type, camera.data.sensor_fit = kind, fit
        (render.resolution_x, render.resolution_y), render.pixel_aspect_x = size, aspect
        scene.frame_set(1)
        frame = frame_of(camera, scene)
        pixel = (np.ptp(frame, axis=0) / size).min() * 2
        assert evaluated(reader).location[:] == pytest.approx((*np.abs(frame).max(axis=0), pixel), rel=1e-5)


def test_a_scene_without_a_camera_counts_as_panoramic_until_it_gets_one(scene):
    reader = driven_by(["kind"])
    assert evaluated(reader).location.x == lenses.PANORAMIC
    add_camera((0, -5, 0), ortho_scale=3)
    scene.frame_set(1)
    assert evaluated(reader).location.x == lenses.ORTHOGRAPHIC


def test_the_projection_and_a_pixels_size_agree_with_the_frame(scene):
    camera = add_camera((0, -5, 0))
    for fit, size in itertools.product(FITS, SIZES):
        camera.data.sensor_fit, (scene.render.resolution_x, scene.render.resolution_y) = fit, size
        frame = frame_of(camera, scene)
        assert lenses.pixel_size(scene, 10.0) == pytest.approx(10.0 * np.ptp(frame[:, 0]) / size[0])
        _, projection, pixels = lenses.projection_of(scene, camera)
        on_screen = np.column_stack([frame, -np.ones(4), np.ones(4)]) @ np.array(projection).T
        assert np.abs(on_screen[:, :2] / on_screen[:, 3:]) == pytest.approx(1.0)
        assert pixels == size


def test_what_has_no_flat_picture_is_no_camera_or_is_refused(scene):
    scene.camera = add("Lamp", bpy.data.lights.new("Lamp", "SPOT"))
    assert lenses.camera_of(scene) is None
    camera = add_camera((0, -5, 0))
    camera.data.type = "PANO"
    with pytest.raises(HeadlandError, match="panoramic"):
        lenses.projection_of(scene, camera)
