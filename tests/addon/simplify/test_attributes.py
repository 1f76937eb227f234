"""The asset survives the operator."""

import bpy
import numpy as np
import pytest
from bpy_extras.mesh_utils import mesh_linked_uv_islands
from mathutils.bvhtree import BVHTree
from mathutils.interpolate import poly_3d_calc

from headland.addon.blender import meshes
from headland.addon.blender.meshes import read_attribute, write_attribute
from support.scenes import add, add_mesh
from support.simplify import shapes
from support.simplify.shapes import simplified

both_methods = pytest.mark.parametrize("method", shapes.METHODS)
every_way = pytest.mark.parametrize(
    "way", [{"method": "QEM"}, {"quality": "BEST"}, {"method": "CLUSTER"}], ids=["fast", "best", "cluster"]
)


def positions_of(obj):
    return read_attribute(obj.data, "position")


def at_corners(obj, values):
    return values[read_attribute(obj.data, ".corner_vert")]


def corner_normals(obj):
    return meshes.read_array(obj.data.corner_normals, "vector", np.float32, 3)


def face_normals(obj):
    return meshes.read_array(obj.data.polygon_normals, "vector", np.float32, 3)


def weights_of(obj):
    weights = np.zeros((len(obj.data.vertices), len(obj.vertex_groups)))
    for vertex in obj.data.vertices:
        for member in vertex.groups:
            weights[vertex.index, member.group] = member.weight
    return weights


def add_group(obj, name, weights):
    group = obj.vertex_groups.new(name=name)
    for vertex in np.flatnonzero(weights):
        group.add([int(vertex)], weights[vertex], "REPLACE")
    return group


def marked_length(obj, name):
    edges = read_attribute(obj.data, ".edge_verts")[read_attribute(obj.data, name) != 0]
    ends = positions_of(obj)[edges]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum(), ends.reshape(-1, 3)


def add_split_sphere():
    """Split along its seam and at its poles, as a glTF file has it."""
    u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 65), np.linspace(0, 1, 33)))
    ring = np.sin(np.pi * v)
    positions = np.column_stack(
        [ring * np.cos(2 * np.pi * u), ring * np.sin(2 * np.pi * u), -np.cos(np.pi * v)]
    )
    obj = add_mesh("Globe", positions, meshes.grid_faces(65, 33))
    write_attribute(obj.data, "Wrapped", "FLOAT2", "CORNER", at_corners(obj, np.column_stack([u, v])))
    corners = at_corners(obj, positions)
    is_north = np.repeat(corners.reshape(-1, 4, 3)[..., 2].mean(axis=1) > 0, 4)
    write_attribute(obj.data, "Halves", "FLOAT2", "CORNER", corners[:, :2] + 10 * is_north[:, None])
    return obj


@every_way
@pytest.mark.parametrize("ratio", [0.3, 0.08])
def test_a_sphere_split_along_its_seam_has_no_gap_and_no_face_spans_islands(way, ratio):
    source = add_split_sphere()
    source.data.uv_layers["Halves"].active = source.data.uv_layers["Halves"].active_render = True
    result = simplified(ratio=ratio, **way)
    assert not shapes.border_points(*shapes.surface(result)) or way.get("method") == "CLUSTER"
    assert len(np.unique(positions_of(result), axis=0)) == len(result.data.vertices)
    assert [(each.name, each.active, each.active_render) for each in result.data.uv_layers] == [
        ("Wrapped", False, False),
        ("Halves", True, True),
    ]
    corners = at_corners(result, positions_of(result))
    halves, wrapped = (read_attribute(result.data, name) for name in ("Halves", "Wrapped"))
    is_north = (halves[:, 0] > 5).reshape(-1, 3)
    assert (is_north == is_north[:, :1]).all()
    assert halves % 10 - 10 * (halves % 10 > 5) == pytest.approx(corners[:, :2], abs=0.06)
    off_the_poles = (np.abs(corners[:, 2]) < 0.9).reshape(-1, 3).all(axis=1)
    assert np.ptp(wrapped[:, 0].reshape(-1, 3), axis=1)[off_the_poles].max() < 0.25


def test_uv_islands_are_not_cut_up_by_other_seams():
    source = add_mesh("Ground", *shapes.grid(41, shapes.hills))
    corners = at_corners(source, positions_of(source))
    write_attribute(source.data, "UVMap", "FLOAT2", "CORNER", corners[:, :2])
    is_left = np.repeat(corners.reshape(-1, 3, 3)[..., 0].mean(axis=1) < 0, 3)
    write_attribute(source.data, "Paint", "FLOAT_COLOR", "CORNER", np.repeat(is_left, 4))
    result = simplified(ratio=0.1)
    assert len(mesh_linked_uv_islands(result.data)) == 1
    assert set(read_attribute(result.data, "Paint").flat) == {0, 1}


@pytest.mark.parametrize("look", ["flag", "split", "custom"])
def test_an_unwelded_flat_icosphere_comes_out_closed_and_flat(look):
    source = add_mesh("Soup", *shapes.soup(*shapes.sphere(4)))
    if look == "flag":
        source.data.shade_flat()
    elif look == "custom":
        source.data.normals_split_custom_set(corner_normals(source))
    result = simplified(ratio=0.2)
    assert shapes.is_closed(shapes.surface(result).triangles)
    assert not any(face.use_smooth for face in result.data.polygons)
    assert corner_normals(result) == pytest.approx(np.repeat(face_normals(result), 3, axis=0), abs=1e-4)


def test_an_edge_that_was_sharp_by_being_split_stays_sharp():
    left, right = shapes.grid(17, lambda x, y: x, -2), shapes.grid(17, lambda x, y: -x, 0)
    add_mesh("Roof", *shapes.joined(left, right))
    result = simplified(ratio=0.1)
    assert shapes.part_count(shapes.surface(result).triangles) == 1
    assert np.abs(corner_normals(result)[:, 0]) == pytest.approx(np.sqrt(0.5), abs=1e-3)


@pytest.mark.parametrize("quality", ["FAST", "BEST"])
@pytest.mark.parametrize("caps", ["flat", "smooth"])
def test_a_cylinder_keeps_flat_caps_a_sharp_rim_and_a_smooth_side(quality, caps):
    bpy.ops.mesh.primitive_cylinder_add(vertices=128)
    mesh = bpy.context.object.data
    for face in mesh.polygons:
        face.use_smooth = caps == "smooth" or len(face.vertices) == 4
    heights = positions_of(bpy.context.object)[read_attribute(mesh, ".edge_verts"), 2]
    write_attribute(mesh, "sharp_edge", "BOOLEAN", "EDGE", heights[:, 0] == heights[:, 1])
    result = simplified(ratio=0.25, quality=quality)
    corners, normals = at_corners(result, positions_of(result)), corner_normals(result)
    on_cap = np.repeat(np.abs(face_normals(result)[:, 2]) > 0.5, 3)
    assert np.abs(corners[:, 2]) == pytest.approx(1, abs=2e-3)
    assert np.abs(normals[on_cap, 2]) == pytest.approx(1, abs=1e-3)
    assert np.sum(normals[~on_cap, :2] * corners[~on_cap, :2], axis=1).min() > np.cos(
        np.radians(12)
    )  # Half a segment.
    side_vertices = read_attribute(result.data, ".corner_vert")[~on_cap]
    assert len(np.unique(normals[~on_cap].round(4) + side_vertices[:, None] * 10, axis=0)) == len(
        set(side_vertices)
    )
    assert marked_length(result, "sharp_edge")[0] == pytest.approx(4 * np.pi, rel=0.01)


@every_way
def test_custom_normals_are_carried_over(way):
    def leaning(points):
        normals = points + np.array([0.0, 0.0, 0.5])
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    source = add_mesh("Bush", *shapes.sphere(5))
    source.data.normals_split_custom_set_from_vertices(leaning(positions_of(source)))
    result = simplified(ratio=0.1, **way)
    assert corner_normals(result) == pytest.approx(
        leaning(at_corners(result, positions_of(result))), abs=0.03
    )


def add_keyed_grid():
    source = add_mesh("Sheet", *shapes.grid(41))
    source.shape_key_add(name="Basis")
    x, y, _ = positions_of(source).T
    for name, value, lift in (("Tilt", 0.25, 0.1 * x), ("Bump", 0.75, 0.5 * np.exp(-(x * x + y * y) / 0.04))):
        key = source.shape_key_add(name=name, from_mix=False)
        key.data.foreach_set("co", np.column_stack([x, y, lift]).ravel())
        key.value = value
    return source


@pytest.mark.parametrize("quality", ["FAST", "BEST"])
def test_a_flat_grid_keeps_the_bump_of_its_shape_key(quality):
    source = add_keyed_grid()
    result = simplified(ratio=0.2, quality=quality)
    keys = result.data.shape_keys.key_blocks
    assert [(key.name, key.value) for key in keys][1:] == [("Tilt", 0.25), ("Bump", 0.75)]
    assert max(point.co.z for point in keys["Bump"].data) == pytest.approx(0.5, rel=0.05)
    source.hide_set(False)
    assert shapes.hausdorff(shapes.surface(source), shapes.surface(result)) < 0.05 * 0.75 * 0.5


@both_methods
def test_shape_keys_keep_their_settings_drivers_and_animation(scene, method):
    source = add_keyed_grid()
    add_group(source, "Half", (positions_of(source)[:, 0] > 0) * 1.0)
    keys = source.data.shape_keys
    tilt, bump = keys.key_blocks[1:]
    bump.relative_key, bump.slider_max, bump.vertex_group = tilt, 3, "Half"
    for frame, tilt.value in ((1, 0.0), (11, 0.4)):
        tilt.keyframe_insert("value", frame=frame)
    driver = bump.driver_add("value").driver
    target = driver.variables.new().targets[0]
    target.id_type, target.id, target.data_path = "KEY", keys, 'key_blocks["Tilt"].value'
    driver.expression = "var * 2"
    result = simplified(ratio=0.2, method=method)
    bpy.data.meshes.remove(source.data)
    scene.frame_set(11)
    tilt, bump = result.data.shape_keys.key_blocks[1:]
    assert (tilt.value, bump.value) == pytest.approx((0.4, 0.8))
    assert (bump.relative_key, bump.slider_max, bump.vertex_group) == (tilt, 3, "Half")


def test_many_shape_keys_each_keep_their_own_detail():
    source = add_mesh("Face", *shapes.grid(61))
    source.shape_key_add(name="Basis")
    x, y, _ = positions_of(source).T
    for a, b in np.indices((4, 4)).reshape(2, -1).T * 0.4 - 0.6:
        lift = 0.2 * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.015)
        source.shape_key_add(from_mix=False).data.foreach_set("co", np.column_stack([x, y, lift]).ravel())
    keys = simplified(ratio=0.3).data.shape_keys.key_blocks[1:]
    assert [max(point.co.z for point in key.data) for key in keys] == pytest.approx([0.2] * 16, rel=0.1)


def test_lips_that_touch_at_rest_can_still_part():
    upper, lower = shapes.grid(17, left=-2), shapes.grid(17, left=0)
    source = add_mesh("Mouth", *shapes.joined(upper, lower))
    source.shape_key_add(name="Basis")
    key = source.shape_key_add(name="Open")
    key.data.foreach_set("co", np.concatenate([upper[0], lower[0] + (0, 0, 1)]).ravel())
    key.value = 1
    positions, triangles = shapes.surface(simplified(ratio=0.1))
    assert np.ptp(positions[triangles, 2], axis=1).max() < 1e-5
    assert set(positions[:, 2].round(5)) == {0, 1}


@every_way
def test_a_two_bone_tube_bends_as_the_original_does(way):
    rig = add("Rig", bpy.data.armatures.new("Rig"))
    bpy.ops.object.mode_set(mode="EDIT")
    for name, start in (("Upper", 0), ("Lower", 1)):
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail = (0, 0, start), (0, 0, start + 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    rig.pose.bones["Lower"].rotation_quaternion = (np.sqrt(0.5), np.sqrt(0.5), 0, 0)
    angle, z = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 2 * np.pi, 33), np.linspace(0, 2, 65)))
    source = add_mesh(
        "Arm", np.column_stack([0.2 * np.cos(angle), 0.2 * np.sin(angle), z]), meshes.grid_faces(33, 65)
    )
    lower = np.clip((z - 0.75) / 0.5, 0, 1)
    add_group(source, "Upper", 1 - lower)
    add_group(source, "Lower", lower).lock_weight = True
    source.parent = source.modifiers.new("Armature", "ARMATURE").object = rig
    bent = shapes.surface(source)
    assert np.ptp(bent.positions[:, 1]) > 1
    result = simplified(ratio=0.15, **way)
    assert (result.parent, result.modifiers[0].object) == (rig, rig)
    assert [(group.name, group.lock_weight) for group in result.vertex_groups] == [
        ("Upper", False),
        ("Lower", True),
    ]
    assert weights_of(result).sum(axis=1) == pytest.approx(1, abs=1e-5)
    # Clustering does not look at weights, and draws an open end in.
    assert (
        shapes.hausdorff(bent, shapes.surface(result))
        < (0.04 if way.get("method") == "CLUSTER" else 0.02) * 2
    )


def test_materials_keep_their_regions_on_a_plane():
    source = add_mesh("Flag", *shapes.grid(41))
    for name in ("Red", "White"):
        source.data.materials.append(bpy.data.materials.new(name))
    centres = at_corners(source, positions_of(source)).reshape(-1, 3, 3).mean(axis=1)
    write_attribute(source.data, "material_index", "INT", "FACE", np.abs(centres[:, :2]).max(axis=1) < 0.5)
    result = simplified(ratio=0.02)
    assert result.data.materials[:] == source.data.materials[:]
    white = [face for face in result.data.polygons if face.material_index]
    assert sum(face.area for face in white) == pytest.approx(1, rel=0.01)
    assert np.abs(positions_of(result)[[face.vertices[:] for face in white]]).max() < 0.505


def test_a_painted_spot_survives_on_a_plane():
    source = add_mesh("Canvas", *shapes.grid(41))
    x, y, _ = positions_of(source).T
    write_attribute(
        source.data, "Paint", "FLOAT_COLOR", "POINT", np.repeat(np.exp(-(x * x + y * y) / 0.02), 4)
    )
    source.data.attributes.active_color_name = source.data.attributes.default_color_name = "Paint"
    result = simplified(ratio=0.05)
    assert read_attribute(result.data, "Paint").max() > 0.9
    assert result.data.attributes.active_color_name == result.data.attributes.default_color_name == "Paint"


@pytest.mark.parametrize("name", ["crease_edge", "bevel_weight_edge", "use_seam"])
def test_marked_edges_stay_where_they_were_on_a_plane(name):
    source = add_mesh("Panel", *shapes.grid(41))
    is_marked = (
        np.abs(positions_of(source)[read_attribute(source.data, ".edge_verts"), 0] - 0.5) < 1e-6
    ).all(axis=1)
    if name == "use_seam":
        source.data.edges.foreach_set(name, is_marked)
        name = next(each.name for each in source.data.attributes if each.name.endswith("uv_seam"))
    else:
        write_attribute(source.data, name, "FLOAT", "EDGE", is_marked * 0.7)
    length, ends = marked_length(simplified(ratio=0.02), name)
    assert length == pytest.approx(2, rel=0.01)
    assert ends[:, 0] == pytest.approx(0.5, abs=0.005)


@both_methods
def test_generic_attributes_of_every_type_and_domain_survive(method):
    source = add_mesh("Data", *shapes.grid(25, shapes.hills))
    mesh = source.data
    counts = {
        "POINT": len(mesh.vertices),
        "EDGE": len(mesh.edges),
        "FACE": len(mesh.polygons),
        "CORNER": len(mesh.loops),
    }
    types = {each.identifier for each in bpy.types.Attribute.bl_rna.properties["data_type"].enum_items}
    layouts = {kind: layout for kind, layout in meshes.ATTRIBUTE_LAYOUTS.items() if kind in types}
    for domain, count in counts.items():
        for kind, (_, _, width) in layouts.items():
            write_attribute(mesh, f"{domain} {kind}", kind, domain, np.ones(count * width))
    for item in mesh.attributes.new("Text", "STRING", "FACE").data:
        item.value = b"granite"
    write_attribute(mesh, "Ramp", "FLOAT", "POINT", positions_of(source)[:, 0])
    write_attribute(mesh, "Label", "INT", "POINT", np.where(positions_of(source)[:, 0] > 0, 100, 7))
    mesh["Maker"] = source["Maker"] = "kept"
    result = simplified(ratio=0.2, method=method)
    for domain in counts:
        for kind in layouts:
            attribute = result.data.attributes[f"{domain} {kind}"]
            assert (attribute.domain, attribute.data_type) == (domain, kind)
            assert (read_attribute(result.data, attribute.name) == 1).all(), attribute.name
    assert {item.value for item in result.data.attributes["Text"].data} == {b"granite"}
    assert read_attribute(result.data, "Ramp") == pytest.approx(positions_of(result)[:, 0], abs=0.01)
    assert set(read_attribute(result.data, "Label")) == {7, 100}
    assert result["Maker"] == result.data["Maker"] == "kept"


@both_methods
@pytest.mark.parametrize("has_weights", [False, True])
def test_loose_edges_stay(method, has_weights):
    positions, triangles = shapes.sphere(4)
    mesh = bpy.data.meshes.new("Balloon")
    string = [(0, len(positions)), (len(positions), len(positions) + 1)]
    mesh.from_pydata([*positions, (0, 0, -2), (0, 0, -3)], string, triangles.tolist())
    source = add("Balloon", mesh)
    if has_weights:
        add_group(source, "End", (positions_of(source)[:, 2] < -2.5) * 0.5)
    result = simplified(ratio=0.1, method=method)
    loose = positions_of(result)[[edge.vertices[:] for edge in result.data.edges if edge.is_loose]]
    assert sorted(loose[..., 2].flat) == pytest.approx([-3, -2, -2, -1], abs=0.1)
    assert weights_of(result).sum() == 0.5 * has_weights


@every_way
def test_a_protected_group_keeps_its_detail(way):
    source = add_mesh("Head", *shapes.sphere(5))
    z = positions_of(source)[:, 2]
    add_group(source, "Face", (z > 0.9) + 0.5 * (z < -0.6))
    result = positions_of(simplified(ratio=0.2, protect="Face", **way))
    assert set(map(tuple, positions_of(source)[z > 0.9])) <= set(map(tuple, result))
    # Bands of one height have one area.
    assert (result[:, 2] < -0.6).sum() > 2 * (np.abs(result[:, 2]) < 0.2).sum()


@every_way
def test_a_symmetric_head_has_a_twin_for_every_vertex_and_its_own_weights(way):
    source = shapes.add_monkey()
    add_group(source, "Left", (positions_of(source)[:, 0] > 0) * 1.0)
    result = simplified(ratio=0.1, symmetry="X", **way)
    positions, triangles = shapes.surface(result)
    assert 0.09 * 15744 < len(triangles) <= 0.1 * 15744
    assert set(map(tuple, positions)) == set(map(tuple, positions * (-1, 1, 1)))
    middle = np.flatnonzero(positions[:, 0] == 0)
    assert len(np.unique(positions[middle], axis=0)) == len(middle) > 20
    if way.get("method") != "CLUSTER":
        uses = shapes.edge_uses(triangles)
        assert {count for edge, count in uses.items() if edge <= set(middle)} == {2}
    aside = np.abs(positions[:, 0]) > 0.1
    # The weight falls from 1 to 0 across the faces beside the middle, a few of which are wider than 0.1.
    points, faces = shapes.surface(source)
    tree, expected = BVHTree.FromPolygons(points.tolist(), faces.tolist()), []
    for position in positions[aside]:
        nearest, _, face, _ = tree.find_nearest(position)
        corners = points[faces[face]]
        expected.append(np.dot(poly_3d_calc(corners.tolist(), nearest), corners[:, 0] > 0))
    assert weights_of(result)[aside, 0] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("axis", "XYZ")
def test_faces_that_cross_the_mirror_are_welded_in_the_middle(axis):
    positions, triangles = shapes.torus(0.3, 62, 16)
    add_mesh("Ring", positions, triangles)
    positions, triangles = shapes.surface(simplified(ratio=0.15, symmetry=axis))
    mirrored = positions * np.where(np.array(list("XYZ")) == axis, -1, 1)
    assert np.linalg.norm(positions[:, None] - mirrored, axis=2).min(axis=1).max() < 1e-6
    assert shapes.is_closed(triangles)
    assert shapes.euler_number(triangles) == 0


def test_a_colour_that_is_the_same_everywhere_survives():
    source = add_mesh("Hills", *shapes.grid(21, shapes.hills))
    write_attribute(
        source.data, "Colour", "FLOAT_COLOR", "POINT", np.tile((0.25, 0.5, 0.75, 1), (21 * 21, 1))
    )
    colours = read_attribute(simplified(ratio=0.2).data, "Colour")
    assert set(map(tuple, colours)) == {(0.25, 0.5, 0.75, 1)}
