"""Reading VDB files, sequences and gas caches, and naming what is wrong with them."""

import gzip
import tracemalloc

import bpy
import numpy as np
import pytest
from mathutils import Vector

from headland.addon.bakes import caches
from headland.addon.blender import meshes, versions
from headland.addon.smoke.sources import current_source, live_voxels
from headland.addon.smoke.vdb_grids import BLOCK, read_voxels
from headland.core.errors import HeadlandError
from support import smoke_scenes
from support.data import real_input
from support.rendering import EEVEE
from support.scenes import add, add_light, data_block_counts, evaluated

PLUME_CENTRE = (2.40, -1.70, 1.22)  # At frame 20, from the solver's own grid.


def write_grids(path, *grids):
    versions.openvdb().write(str(path), grids=list(grids))
    return path


def filled_grid(name="density", kind="FloatGrid", value=1.0, low=(0, 0, 0), high=(3, 3, 3)):
    grid = getattr(versions.openvdb(), kind)()
    grid.name = name
    grid.fill(low, high, value)
    return grid


def mass_and_centre(voxels):
    mass, moment = 0.0, np.zeros(3)
    for corner, values in voxels.blocks:
        mass += values.sum(dtype=float)
        moment += values[values > 0].astype(float) @ (np.argwhere(values > 0) + corner)
    return mass, meshes.transformed(moment / mass, voxels.placement)


def world_voxels(smoke):
    source = current_source(smoke, bpy.context.evaluated_depsgraph_get(), "density")
    return (voxels := source.read()) and voxels.moved(source.to_world)


def refusal(smoke):
    """The error of a bake, which must have changed nothing."""
    add_light((0, 0, 5))
    before, root = data_block_counts(), caches.cache_root("")
    folders = set(root.glob("*"))
    with pytest.raises(RuntimeError) as error:
        smoke_scenes.bake(smoke)
    assert data_block_counts() == before
    assert all(list(folder.glob("*.exr")) for folder in set(root.glob("*")) - folders)
    assert "Traceback" not in str(error.value)
    return str(error.value)


@pytest.mark.parametrize(
    ("kind", "value", "density"),
    [
        ("FloatGrid", 0.5, 0.5),
        ("DoubleGrid", 0.25, 0.25),
        ("Int32Grid", 2, 2),
        ("Int64Grid", 3, 3),
        ("BoolGrid", True, 1),
        ("Vec3SGrid", (0.0, 1.0, 5.0), 2),
        ("Vec3DGrid", (0.0, 1.0, 2.0), 1),
        ("Vec3IGrid", (0, 3, 6), 3),
    ],
)
def test_any_grid_name_and_type(tmp_path, kind, value, density):
    path = write_grids(
        tmp_path / "a.vdb", filled_grid(), filled_grid("soot", kind, value, (-2, -2, -2), (2, 2, 2))
    )
    assert mass_and_centre(read_voxels(path, ["soot"]))[0] == 125 * density


def test_puffs_far_apart_and_large_tiles_are_read_in_small_blocks(tmp_path):
    grid = filled_grid(low=(-128, 0, 0), high=(255, 127, 127))
    grid.fill((10**6,) * 3, (10**6 + 9,) * 3, 2.0)
    assert grid.activeLeafVoxelCount() < 2000
    voxels = read_voxels(write_grids(tmp_path / "a.vdb", grid), ["density"])
    tracemalloc.start()
    masses = [block.values.sum(dtype=float) for block in voxels.blocks]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sorted(masses) == [2000, *[128**3] * 3]
    assert peak < 3 * 4 * BLOCK**3


@pytest.mark.parametrize("name", ["dragon_with_xform.vdb", "frustum"])
def test_the_grid_lies_where_blender_puts_it(tmp_path, name):
    grid = filled_grid()
    grid.transform = versions.openvdb().createFrustumTransform((0, 0, 0), (8, 8, 8), 0.5, 3.0, 2.0)
    path = write_grids(tmp_path / "a.vdb", grid) if name == "frustum" else real_input(f"smoke/{name}")
    grids = smoke_scenes.add_volume(path).data.grids
    grids.load()
    expected = grids["density"].matrix_object @ Vector(np.add((1, 2, 3), versions.VOXEL_SHIFT))
    assert meshes.transformed(np.array([1, 2, 3]), read_voxels(path, ["density"]).placement) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("mode", "files"),
    [
        ("CLIP", [None, 12, 13, 14, None, None]),
        ("EXTEND", [12, 12, 13, 14, 14, 14]),
        ("REPEAT", [14, 12, 13, 14, 12, 13]),
        ("PING_PONG", [13, 12, 13, 14, 13, 12]),
    ],
)
def test_a_sequence_plays_with_its_offset_and_mode(scene, tmp_path, mode, files):
    for number in range(11, 16):
        smoke_scenes.write_box(tmp_path / f"take2_{number:03d}.vdb", np.full((16, 16, 16), number / 10))
    smoke = smoke_scenes.add_volume(tmp_path / "take2_011.vdb")
    data = smoke.data
    data.is_sequence, data.frame_start, data.frame_duration, data.frame_offset = True, 2, 3, 11
    data.sequence_mode, scene.frame_end = mode, 6
    add_light((0, 0, 5))
    shadow = smoke_scenes.bake(smoke, resolution=32)
    light = [
        smoke_scenes.stored_map(shadow, frame).light_at(smoke_scenes.UNDER_THE_CUBE)[0]
        for frame in range(1, 7)
    ]
    assert light == pytest.approx([np.exp(-(number or 0) / 10) for number in files], abs=1e-3)


def test_a_volume_made_by_modifiers(scene):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(2, 0, 3))
    cube, smoke = bpy.context.object, add("Smoke", bpy.data.volumes.new("Smoke"))
    smoke.modifiers.new("Fill", "MESH_TO_VOLUME").object = cube
    assert mass_and_centre(world_voxels(smoke))[1] == pytest.approx((2, 0, 3), abs=0.05)


@pytest.mark.parametrize("grids", [[], [0.0], [None]], ids=["no grid", "zeros", "no voxel"])
def test_an_empty_file_is_clear(tmp_path, grids):
    made = [filled_grid(value=0.0) for _ in grids]
    if grids == [None]:
        made[0].clear()
    add_light((0, 0, 5))
    shadow = smoke_scenes.bake(smoke_scenes.add_volume(write_grids(tmp_path / "a.vdb", *made)), resolution=16)
    assert (smoke_scenes.stored_map(shadow).layers == 1).all()
    bpy.context.scene.render.engine = EEVEE
    assert not evaluated(shadow).data.polygons


def test_a_wrong_grid_name_is_named_with_those_that_exist(tmp_path):
    path = write_grids(tmp_path / "a.vdb", filled_grid("soot"), filled_grid("heat"))
    assert "a.vdb' has no grid 'density'; use one of its grids: heat, soot." in refusal(
        smoke_scenes.add_volume(path)
    )


@pytest.mark.parametrize("kept", [0, 5000, -10])
def test_a_truncated_file_is_named(tmp_path, kept):
    smoke = smoke_scenes.add_puff(tmp_path)
    (tmp_path / "puff.vdb").write_bytes((tmp_path / "puff.vdb").read_bytes()[:kept])
    assert "puff.vdb' is cut short" in refusal(smoke)


def test_a_file_cut_in_its_headers_is_refused_before_openvdb_spins_on_it(tmp_path):
    whole = smoke_scenes.write_box(tmp_path / "a.vdb", np.ones((2, 2, 2))).read_bytes()
    for kept in range(0, 400, 7):
        (tmp_path / "a.vdb").write_bytes(whole[:kept])
        with pytest.raises(HeadlandError, match="cut short"):
            read_voxels(tmp_path / "a.vdb", ["density"])


def test_a_missing_frame_is_named(scene, tmp_path):
    for number in (1, 3):
        smoke_scenes.write_box(tmp_path / f"a{number}.vdb", np.ones((2, 2, 2)))
    smoke = smoke_scenes.add_volume(tmp_path / "a1.vdb")
    smoke.data.is_sequence, smoke.data.frame_duration = True, 3
    scene.frame_set(3)
    assert "a2.vdb' of 'Smoke' is missing" in refusal(smoke)
    assert scene.frame_current == 3


def test_a_volume_without_a_file_is_named():
    assert "'Smoke' has no file" in refusal(add("Smoke", bpy.data.volumes.new("Smoke")))


def test_a_density_that_cannot_be_followed_is_named_and_can_be_given(tmp_path):
    smoke = smoke_scenes.add_cube(tmp_path)
    smoke_scenes.set_shader(
        smoke,
        lambda tree: tree.node("ShaderNodeVolumePrincipled", density=tree.node("ShaderNodeTexNoise").out).out,
    )
    assert "the node 'Noise Texture'" in refusal(smoke)
    smoke_scenes.add_unbaked(smoke, use_material=False, density=2.0)
    light = smoke_scenes.stored_map(smoke_scenes.bake(smoke)).light_at(smoke_scenes.UNDER_THE_CUBE)
    assert light == pytest.approx(np.exp(-2), abs=1e-3)


def test_both_plumes_cast_their_shadow_in_the_same_place(scene, tmp_path):
    scene.frame_start = scene.frame_end = scene.frame_current = 20
    add_light((1, 0, 1))
    x, y = np.meshgrid(np.linspace(-1, 4, 80), np.linspace(-4, 1, 80))
    ground = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    for name in ("plume_fixed", "plume_adaptive"):
        depth = -np.log(
            smoke_scenes.stored_map(smoke_scenes.bake(smoke_scenes.add_plume(name, tmp_path)), 20).light_at(
                ground
            )
        )
        expected = (PLUME_CENTRE[0] - PLUME_CENTRE[2], PLUME_CENTRE[1], 0)
        assert depth @ ground / depth.sum() == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("name", ["plume_fixed", "plume_adaptive"])
@pytest.mark.parametrize("noise", [1, 2])
def test_the_live_grid_lies_where_the_cache_does(scene, tmp_path, name, noise):
    domain = smoke_scenes.add_plume(name, tmp_path)
    live = np.load(tmp_path / name / "live_grid.npz")
    for frame in (10, 20, 30):
        scene.frame_set(frame)
        resolution = live[f"domain_resolution_{frame}"]
        values = np.kron(live[f"density_grid_{frame}"].reshape(resolution[::-1]), np.ones((noise,) * 3))
        voxels = live_voxels(values.ravel(), resolution, live[f"evaluated_bound_box_{frame}"])
        mass, centre = mass_and_centre(voxels.moved(np.array(domain.matrix_world)))
        cached_mass, cached_centre = mass_and_centre(world_voxels(domain))
        assert centre == pytest.approx(cached_centre, abs=2e-3)
        assert mass / noise**3 == pytest.approx(cached_mass, rel=2e-3)


def test_a_noise_cache_is_read_at_its_finer_size(scene, tmp_path):
    domain = smoke_scenes.add_plume("plume_adaptive", tmp_path)
    live = np.load(tmp_path / "plume_adaptive" / "live_grid.npz")
    values = live["density_grid_20"].reshape(live["domain_resolution_20"][::-1]).T
    grid = filled_grid("density_noise", value=0.0)
    grid.copyFromArray(np.kron(values, np.ones((2, 2, 2))).astype(np.float32, order="C"))
    # Changing this setting makes Blender empty the cache folder, so the folder is out of the way.
    cache = (tmp_path / "plume_adaptive" / "cache").rename(tmp_path / "aside")
    domain.modifiers[0].domain_settings.use_noise = True
    cache = cache.replace(tmp_path / "plume_adaptive" / "cache")
    (cache / "noise").mkdir()
    write_grids(cache / "noise" / "fluid_noise_0020.vdb", grid)
    scene.frame_set(20)
    mass, centre = mass_and_centre(world_voxels(domain))
    assert centre == pytest.approx(PLUME_CENTRE, abs=0.01)
    assert mass == pytest.approx(8 * values.sum(), rel=1e-4)


def test_a_gas_cache_plays_with_its_offset_and_is_clear_beyond_its_end(scene, tmp_path):
    domain = smoke_scenes.add_plume("plume_fixed", tmp_path)
    domain.modifiers[0].domain_settings.cache_frame_offset = 15
    scene.frame_set(35)
    assert mass_and_centre(world_voxels(domain))[1] == pytest.approx(PLUME_CENTRE, abs=0.01)
    scene.frame_set(46)
    assert world_voxels(domain) is None


@pytest.mark.parametrize(
    ("files", "content", "message"),
    [
        ("data/*", None, "'Domain' has no OpenVDB cache"),
        ("data/*0001*", None, "fluid_data_0001.vdb' of 'Domain' is missing"),
        ("config/*0001*", None, "config_0001.uni' is missing"),
        ("config/*0001*", b"text", "config_0001.uni' is damaged"),
        ("config/*0001*", gzip.compress(bytes(204)), "config_0001.uni' is damaged"),
    ],
    ids=["unbaked", "no frame", "no config", "not gzip", "zeros"],
)
def test_what_a_gas_cache_lacks_is_named(tmp_path, files, content, message):
    domain = smoke_scenes.add_plume("plume_fixed", tmp_path)
    for path in list((tmp_path / "plume_fixed" / "cache").glob(files)):
        path.write_bytes(content) if content else path.unlink()
    assert message in refusal(domain)
