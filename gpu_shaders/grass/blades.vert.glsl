/* One instance is one tile. `corner` is a blade's lane, a knot, and -1 or 1 for its two edges.
 * The shapes are those of addon/grass/nodes/blades.py. */
#include "lists.glsl"
#include "grass/wind.glsl"
#include "grass/detail.glsl"
#include "grass/colour.glsl"

#define KNOTS 16
#define TILE_BLADES 64
#define CUT_BITS 16

struct Blade {
  int first_knot; /* In the patch. */
  int first_pixel; /* In the simulated frame, or negative. */
  vec2 slope;
  float stature;
};

vec4 fetch(sampler2D list, int index)
{
  return texelFetch(list, list_texel(index), 0);
}

vec3 on_slope(vec3 offset, vec2 slope)
{
  return vec3(offset.xy, offset.z + dot(offset.xy, slope));
}

vec4 simulated(Blade blade, int knot)
{
  return blade.first_pixel < 0 || knot == 0 ? vec4(0.0) : fetch(frame, blade.first_pixel + knot * TILE_BLADES);
}

/* A knot from the root, before the wind. */
vec3 bent(Blade blade, int knot)
{
  vec3 rest = fetch(patch_knots, blade.first_knot + knot).xyz * vec3(1.0, 1.0, blade.stature);
  return (on_slope(rest, blade.slope) + simulated(blade, knot).xyz) * u.size.x;
}

vec3 blown(Blade blade, int knot, vec3 push)
{
  vec3 below = vec3(0.0);
  vec3 reached = vec3(0.0);
  for (int each = 1; each <= knot; each++) {
    vec3 segment = bent(blade, each) - below;
    float weight = bend_weight((float(each) - 0.5) / float(KNOTS - 1));
    reached += normalize(segment / max(length(segment), 1e-12) + push * weight) * length(segment);
    below += segment;
  }
  return reached;
}

void main()
{
  int lane = int(corner.x);
  int knot = int(corner.y);
  vec4 entry = fetch(entries, u.first_entry + gl_InstanceID); /* Tile, row in the frame, distance. */
  int tile = int(entry.x) * 3;
  vec4 centre = fetch(tiles, tile); /* And the window. */
  vec4 plane = fetch(tiles, tile + 1); /* Slope, stature, weight. */
  vec4 cuts = fetch(tiles, tile + 2);

  /* The last blade of a tile narrows away, and the rest widen, so nothing pops. */
  float share = blade_share(entry.z, u.ranges.x, u.ranges.y);
  float presence = clamp(entry.w * share - float(lane), 0.0, 1.0);
  if (presence == 0.0 || ((int(cuts[lane / CUT_BITS]) >> (lane % CUT_BITS)) & 1) == 1) {
    colour = normal = towards_eye = vec3(0.0);
    gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
    return;
  }

  int number = int(centre.w) * TILE_BLADES + lane;
  Blade blade;
  blade.first_knot = number * KNOTS;
  blade.first_pixel = entry.y < 0.0 ? -1 : int(entry.y) * KNOTS * TILE_BLADES + lane;
  blade.slope = plane.xy;
  blade.stature = height_factor(plane.z, plane.w, u.size.z);
  vec3 planted = fetch(patch_roots, number).xyz; /* And the shade. */
  vec3 root = centre.xyz + on_slope(vec3(planted.xy * u.size.w, 0.0), blade.slope);

  float exposure = blade.first_pixel < 0 ? 1.0 : fetch(frame, blade.first_pixel).x;
  vec3 flutter = vec3(wind_flutter(planted.z) * exposure, 0.0);
  vec3 sway = (normalize(vec3(wind_lean(centre.xy), 1.0)) - vec3(0.0, 0.0, 1.0)) * exposure;
  vec3 shear = on_slope(sway + flutter / blade.stature, blade.slope);
  vec3 shape = bent(blade, knot);
  vec3 tangent = knot == 0 ? bent(blade, 1) : shape - bent(blade, knot - 1);
  shape += shear * (shape.z - dot(shape.xy, blade.slope));
  float closeness = nearness(entry.z, u.ranges.x);
  if (closeness > 0.0) {
    vec3 push = on_slope(vec3(wind_lean(root.xy) * exposure, 0.0) + flutter, blade.slope);
    shape = mix(shape, blown(blade, knot, push), closeness);
  }

  vec3 side = fetch(patch_sides, blade.first_knot + knot).xyz;
  float twist = 2.0 * atan(simulated(blade, knot).w);
  side.xy = side.xy * cos(twist) + vec2(-side.y, side.x) * sin(twist);
  side = on_slope(side * vec3(1.0, 1.0, blade.stature), blade.slope);
  vec3 position = root + shape + side * (corner.z * u.size.y * presence / share);

  float along = float(knot) / float(KNOTS - 1);
  float dryness = fetch(patch_knots, blade.first_knot + knot).w;
  colour = blade_colour(along, planted.z, dryness, drift((position.xy + u.origin.xy) / u.look.z));
  /* There are no shadows, so blades darken towards the ground. */
  colour *= mix(0.3, 1.0, smoothstep(0.0, 0.9, (shape.z - dot(shape.xy, blade.slope)) / (u.size.x * blade.stature)));
  colour = mix(colour, u.band_tint.rgb * (0.3 + 0.7 * along), u.band_tint.a);
  colour = mix(colour, vec3(0.8, 0.03, 0.02), entry.y < 0.0 ? 0.0 : u.active_tint);
  normal = cross(side / max(length(side), 1e-12), normalize(tangent + shear * tangent.z));
  towards_eye = u.eye.xyz - position * u.eye.w;
  gl_Position = u.view_projection * vec4(position, 1.0);
}
