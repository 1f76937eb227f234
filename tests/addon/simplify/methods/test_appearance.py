"""Appearance-preserving simplification: where its maps read from, how it renders, and what it leaves."""

import json
import struct

import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.addon import cli
from headland.addon.blender import meshes
from headland.addon.blender.console import captured_output
from headland.addon.blender.parts import new_data_removed_on_failure, select_only
from headland.addon.nodes import build_shader
from headland.addon.scene.camera import pixel_size
from headland.addon.simplify.maps.atlas import make_atlas
from headland.addon.simplify.reduction import simplify_meshes
from headland.addon.simplify.request import Request
from headland.core import jobs
from headland.core.simplify.maps import swatches
from support.data import real_input
from support.rendering import render, render_without_headland
from support.scenes import add_camera, add_light, add_mesh, data_block_counts
from support.simplify import bounds, shapes


def baked(**keywords):
    return shapes.simplified(method="APPEARANCE", **{"map_size": 128} | keywords)


def add_material(obj, build):
    material = bpy.data.materials.new("Paint")
    build_shader(material, lambda tree: tree.node("ShaderNodeOutputMaterial", build(tree)))
    obj.data.materials.append(material)
    return material


def maps_of(obj):
    (material,) = obj.data.materials
    images = [node.image for node in material.node_tree.nodes if node.type == "TEX_IMAGE"]
    return {image.name.rpartition("_")[2].partition(".")[0]: image for image in images}


def read_map(obj, name, steps=6):
    """Points all over the mesh, up to each island's edge, and the filtered map there."""
    image, weights = maps_of(obj)[name], bounds.lattice(steps)
    size = image.size[0]
    pixels = np.array(image.pixels[:]).reshape(size, size, 4)
    positions, triangles = shapes.surface(obj)
    uvs = (weights @ meshes.read_attribute(obj.data, "UVMap").reshape(-1, 3, 2)).reshape(-1, 2) * size - 0.5
    cells, values = np.floor(uvs).astype(int), 0
    for offset in ((0, 0), (0, 1), (1, 0), (1, 1)):
        x, y = ((cells + offset) % size).T
        values = values + pixels[y, x] * (1 - np.abs(cells + offset - uvs)).prod(axis=1)[:, None]
    return (weights @ positions[triangles]).reshape(-1, 3), values


def linear(encoded):
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def add_boulder():
    positions, triangles = shapes.sphere(5)
    x, y, z = positions.T
    radii = 1 + 0.03 * np.sin(11 * x) * np.sin(13 * y + 7 * z)
    obj = add_mesh("Boulder", positions * radii[:, None], triangles)
    add_material(
        obj, lambda tree: tree.node("ShaderNodeBsdfDiffuse", tree.node("ShaderNodeTexChecker").out).out
    )
    return obj


def difference(first, second):
    return np.sqrt(np.mean(np.square(first.clip(0, 1) - second.clip(0, 1))[..., :3]))


@pytest.mark.parametrize("route", ["vertex colours", "material"])
def test_no_texel_shows_a_point_further_off_than_the_bound(scene, route):
    """The source is painted with its own coordinates, so the map says where each texel was read."""
    positions, triangles = bounds.real_mesh("spot")
    obj, low, extent = add_mesh("Spot", positions, triangles), positions.min(0), np.ptp(positions, axis=0)
    colours = np.column_stack([linear((positions - low) / extent), np.ones(len(positions))])
    meshes.write_attribute(obj.data, "Place", "FLOAT_COLOR", "POINT", colours)
    if route == "material":
        add_material(
            obj,
            lambda tree: (
                tree.node(
                    "ShaderNodeBsdfDiffuse", tree.node("ShaderNodeVertexColor", layer_name="Place").out
                ).out
            ),
        )
    bound = 3 * pixel_size(scene, 35)
    result = baked(pixels=3, distance=35, map_size=384)
    assert len(result.data.polygons) < 300
    assert bounds.hausdorff(shapes.surface(result), (positions, triangles)) <= bound
    points, values = read_map(result, "color")
    deviations = np.linalg.norm(low + values[:, :3] * extent - points, axis=1)
    half_a_texel_and_rounding = 0.008
    assert 0.5 * bound < deviations.max() <= bound + half_a_texel_and_rounding


def test_blender_shades_with_the_sources_normals(scene):
    """Through its own tangents, on a mirrored and stretched object whose material tilts its normals."""
    obj = add_mesh("Ball", *shapes.sphere(5))
    obj.scale, obj.rotation_euler = (-1, 0.7, 1.2), (0.4, 0.2, 1.0)

    def tilted(tree):
        normal = tree.node("ShaderNodeNewGeometry")["Normal"] + (0.2, 0.0, 0.1)
        return tree.node("ShaderNodeBsdfDiffuse", normal=normal).out

    def shown_normals(material):
        nodes = material.node_tree.nodes
        shader = next(node for node in nodes if node.type.startswith("BSDF"))
        unit = nodes.new("ShaderNodeVectorMath")
        unit.operation = "NORMALIZE"
        shifted = nodes.new("ShaderNodeVectorMath")
        shifted.inputs[1].default_value = (1, 1, 1)
        material.node_tree.links.new(shader.inputs["Normal"].links[0].from_socket, unit.inputs[0])
        material.node_tree.links.new(unit.outputs[0], shifted.inputs[0])
        material.node_tree.links.new(shifted.outputs[0], material.node_tree.get_output_node("ALL").inputs[0])
        return render(size=(32, 32), samples=1)[..., :3]

    original = add_material(obj, tilted)
    result = baked(triangles=200, map_size=256)
    add_camera((0, -5, 0), ortho_scale=0.9)
    after = shown_normals(result.data.materials[0])
    obj.hide_render, result.hide_render = False, True
    angles = np.degrees(np.linalg.norm(shown_normals(original) - after, axis=-1))
    assert angles.mean() < 0.6
    assert angles.max() < 3


def import_helmet():
    with captured_output():
        bpy.ops.import_scene.gltf(filepath=str(real_input("assets/DamagedHelmet.glb")))
    return next(obj for obj in bpy.context.scene.objects if obj.type == "MESH")


@pytest.mark.parametrize(
    ("add_source", "count", "share"), [(add_boulder, 300, 0.75), (import_helmet, 1500, 1)]
)
def test_it_renders_closer_to_the_source_than_qem_does(add_source, count, share):
    source = add_source()
    add_camera((2, -3.5, 1.5), lens=55)
    add_light((1, -2, 2))
    original, errors = render(size=(96, 96)), {}
    for method in ("QEM", "APPEARANCE"):
        source.hide_set(False)
        select_only(bpy.context, source)
        result = shapes.simplified(method=method, triangles=count, map_size=512)
        assert count - 2 <= len(result.data.polygons) <= count
        errors[method] = difference(render(size=(96, 96)), original)
        bpy.data.objects.remove(result)
    assert errors["APPEARANCE"] < share * errors["QEM"]


def test_a_mesh_without_a_material_keeps_the_look_that_cycles_gives_it():
    add_mesh("Sheet", *shapes.grid(5))
    add_camera((0, -1, 2), ortho_scale=1)
    add_light((0, 1, 2))
    original = render(size=(16, 16))
    baked(triangles=4, map_size=16)
    assert difference(render(size=(16, 16)), original) < 0.01


def test_several_materials_become_one_and_are_not_changed():
    positions, triangles = shapes.grid(17)
    obj = add_mesh("Sign", positions, triangles)

    def metal(tree):
        return tree.node("ShaderNodeBsdfPrincipled", base_color=(1, 0.2, 0), metallic=1.0, roughness=0.2).out

    def leaf(tree):
        clear, green = tree.node("ShaderNodeBsdfTransparent"), tree.node("ShaderNodeBsdfDiffuse", (0, 0.5, 0))
        return tree.node("ShaderNodeMixShader", 0.25, clear.out, green.out).out

    def lamp(tree):
        group = bpy.data.node_groups.new("Lamp", "ShaderNodeTree")
        inner = type(tree)(group)
        inner.output("Shader", inner.node("ShaderNodeEmission", (0, 0.5, 1), 4.0).out)
        return tree.group(group).out

    materials = [add_material(obj, build) for build in (metal, leaf, lamp)]
    slots = np.digitize(positions[triangles].mean(axis=1)[:, 0], (-0.5, 0.5))
    meshes.write_attribute(obj.data, "material_index", "INT", "FACE", slots)
    obj.material_slots[0].link = "OBJECT"
    obj.material_slots[0].material, obj.data.materials[0] = materials[0], None
    trees = [each.node_tree for each in materials] + [bpy.data.node_groups["Lamp"]]
    before, counts = [(len(tree.nodes), len(tree.links)) for tree in trees], data_block_counts()

    bpy.ops.headland.simplify(method="APPEARANCE", triangles=4, map_size=128)
    result = bpy.context.object
    expected = {
        "color": [(1, 0.2, 0, 1), (0, 0.5, 0, 0.25), (0, 0, 0, 1)],
        "finish": [(1, 0.2, 1, 1), (1, 1, 0, 1), (1, 1, 0, 1)],
        "emission": [(0, 0, 0, 1), (0, 0, 0, 1), (0, 0.5, 1, 1)],
    }
    for name, by_slot in expected.items():
        points, values = read_map(result, name, steps=20)
        values[:, :3] = values[:, :3] if name == "finish" else linear(values[:, :3])
        wanted = np.array(by_slot)[np.digitize(points[:, 0], (-0.5, 0.5))]
        assert np.abs(values - wanted)[np.abs(np.abs(points[:, 0]) - 0.5) > 0.04].max() < 0.01, name
    shader = result.data.materials[0].node_tree.nodes["Principled BSDF"]
    assert shader.inputs["Emission Strength"].default_value == pytest.approx(4)
    assert [slot.material for slot in result.material_slots] == list(result.data.materials)
    assert [slot.material for slot in obj.material_slots] == materials
    assert [(len(tree.nodes), len(tree.links)) for tree in trees] == before
    added = {
        kind: count - counts[kind] for kind, count in data_block_counts().items() if count != counts[kind]
    }
    added.pop("all_ids", None)  # Blender 5 also lists them together.
    assert added == {"objects": 1, "meshes": 1, "materials": 1, "images": 4}


def test_a_saved_file_renders_without_headland(tmp_path):
    add_boulder()
    add_camera((2, -3.5, 1.5), lens=55)
    add_light((1, -2, 2))
    original = render(size=(48, 48))
    baked(triangles=400, map_size=256)
    here = render(size=(48, 48))
    assert difference(here, original) < 0.25 * original[..., :3].std()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "boulder.blend"))
    assert render_without_headland(tmp_path / "boulder.blend") == pytest.approx(here, abs=2e-3)


def test_the_command_writes_the_maps_and_the_skin_to_gltf(tmp_path):
    flags = ["--method", "appearance", "--ratio", "0.3", "--map-size", "64"]
    assert (
        cli.run(["simplify", str(real_input("assets/CesiumMan.glb")), str(tmp_path / "man.glb"), *flags]) == 0
    )
    content = (tmp_path / "man.glb").read_bytes()
    document = json.loads(content[20 : 20 + struct.unpack_from("<I", content, 12)[0]])
    ((primitive,),) = (mesh["primitives"] for mesh in document["meshes"])
    assert {"TEXCOORD_0", "NORMAL", "WEIGHTS_0"} <= primitive["attributes"].keys()
    material = document["materials"][primitive["material"]]
    textures = material["normalTexture"], material["pbrMetallicRoughness"]["baseColorTexture"]
    assert {document["textures"][each["index"]]["source"] for each in textures} == {0, 1}
    assert content.count(b"IHDR" + struct.pack(">II", 64, 64)) == 2


@pytest.mark.parametrize("label", ["Packing the atlas", "Baking the color", "Packing the maps"])
def test_cancelling_leaves_nothing(label):
    obj = add_mesh("Ball", *shapes.sphere(3))
    add_material(
        obj, lambda tree: tree.node("ShaderNodeBsdfDiffuse", tree.node("ShaderNodeTexNoise").out).out
    )
    counts, request = data_block_counts(), Request.from_keywords({"method": "APPEARANCE", "map_size": 32})

    def cancel(step):
        if step.label == label:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), new_data_removed_on_failure():
        jobs.run(simplify_meshes(bpy.context, [obj], request), cancel)
    assert data_block_counts() == counts
    assert (bpy.context.mode, bpy.context.selected_objects) == ("OBJECT", [obj])


def test_each_level_of_a_chain_has_maps_of_its_own():
    add_mesh("Ball", *shapes.sphere(3))
    bpy.ops.headland.simplify_lods(method="APPEARANCE", levels=2, level_ratio=0.5, map_size=32)
    first, *later = (bpy.data.objects[f"Ball_LOD{level}"] for level in range(3))
    assert not first.data.materials
    assert [len(each.data.polygons) for each in later] == [160, 80]
    assert len({maps_of(each)["normal"] for each in later}) == 2


@pytest.mark.parametrize("mesh", [(np.eye(3), [(0, 1, 2)]), ([(0, 0, 0), (1, 0, 0), (3, 0, 0)], [(0, 1, 2)])])
def test_a_single_triangle_even_of_no_area_gets_maps(mesh):
    add_mesh("Scrap", *mesh)
    assert linear(read_map(baked(ratio=1, map_size=16), "color")[1][:, :3]) == pytest.approx(0.8, abs=0.01)


def test_a_ramp_does_not_cover_itself_in_the_atlas():
    turn, radius = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 15, 40), (1, 2)))
    positions = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), 0.05 * turn])
    uvs = jobs.run(make_atlas(positions, shapes.triangulated(meshes.grid_faces(40, 2)), 128)).uvs
    corners = np.dstack([uvs, np.ones(uvs.shape[:2])]).astype(float)
    weights = np.einsum("pi,tik->ptk", corners.mean(axis=1), np.linalg.inv(corners))
    assert ((weights > 0).all(axis=2) == np.eye(len(uvs))).all()


@given(bounds.rough_meshes(), st.floats(-3, -1))
def test_any_mesh_stays_within_the_bound(source, exponent):
    error = 10**exponent * bounds.diagonal(source)
    result = bounds.reduced(source, "APPEARANCE", error=error)
    assert bounds.hausdorff(result, source, 8000) <= error
    bounds.assert_same_topology(result, source)


@given(st.integers(0, 1000), st.floats(0.02, 2))
def test_a_swatch_gives_back_what_was_painted_however_thin(seed, pixel):
    generator = np.random.default_rng(seed)
    triangles = generator.normal(size=(6, 3, 3)) * (1, 10 ** generator.uniform(-4, 0), 0)
    layout = swatches.lay_out(triangles, pixel)
    rows = np.column_stack([*np.indices((layout.side,) * 2).reshape(2, -1)[::-1], np.ones(layout.side**2)])
    pages = np.zeros((layout.pages.max() + 1, layout.side**2, 4), np.float32)
    for corners, flat, page in zip(triangles, layout.corners, layout.pages, strict=True):
        weights = rows @ np.linalg.inv(np.column_stack([flat, np.ones(3)]))
        is_inside = (weights > 0).all(axis=1)
        assert not pages[page, is_inside, 3].any()
        pages[page, is_inside] = np.column_stack([weights[is_inside] @ corners, np.ones(is_inside.sum())])
    weights = bounds.lattice(7)
    for index, corners in enumerate(triangles):
        found = swatches.read(layout, pages[layout.pages[index]], np.full(len(weights), index), weights)
        assert np.linalg.norm(found - weights @ corners, axis=1).max() < 2 * pixel
