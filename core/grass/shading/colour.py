"""A blade's colour, for arrays and nodes. Its twin is `gpu_shaders/grass/colour.glsl`."""

from ...maths import Value, clamp, mix, smoothstep


def blade_colour(
    colours: tuple[Value, Value, Value, Value],
    along: Value,
    shade: Value,
    dryness: Value,
    patch: Value,
    dry_share: Value,
    variation: Value,
) -> Value:
    """The colour at a point of a blade. `colours` are root, blade, tip and dry; `patch` is a `drift`."""
    root, blade, tip, dry = colours
    paleness = clamp(along * along * 0.8 + variation * (shade - 0.5 + patch * 0.6), 0.0, 1.0)
    green = mix(root, mix(blade, tip, paleness), smoothstep(0.0, 0.4, along))
    threshold = 1.0 - dry_share * (1.0 + 1.5 * variation * patch * (1.0 - dry_share))
    withered = smoothstep(-0.04, 0.04, dryness - threshold) * (dry_share > 0.0)
    return mix(green, dry * (0.55 + 0.45 * along), withered) * (1.0 + variation * (shade - 0.5) * 0.8)
