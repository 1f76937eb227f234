/* One instance is one tile. `corner` is a blade's lane, a knot, and -1 or 1 for its two edges.
 * The shapes are those of addon/grass/nodes/blades.py. */
#include "lists.glsl"
#include "grass/wind.glsl"
#include "grass/lod.glsl"
#include "grass/colour.glsl"

#define KNOTS 16
#define TILE_BLADES 64
#define CUT_BITS 16
#define UNTURNED_WINDOWS 64

struct Blade {
  int first_knot; /* In the patch. */
  int first_pixel; /* In the simulated frame, or negative. */
  vec2 slope;
  vec3 scale; /* The span, twice, and the stature. */
};

vec3 on_slope(vec3 offset, vec2 slope)
{
  return vec3(offset.xy, offset.z + dot(offset.xy, slope));
}

vec2 turned(vec2 vector, float angle)
{
  return vector * cos(angle) + vec2(-vector.y, vector.x) * sin(angle);
}

vec4 simulated(Blade blade, int knot)
{
  return blade.first_pixel < 0 || knot == 0 ? vec4(0.0) : fetch(frame, blade.first_pixel + knot * TILE_BLADES);
}

/* A knot from the root, before the wind. */
vec3 bent(Blade blade, int knot)
{
  vec3 rest = fetch(patch_knots, blade.first_knot + knot).xyz * blade.scale;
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
  int first = (u.first_entry + gl_InstanceID) * 2;
  vec4 entry = fetch(entries, first); /* Tile, row in the frame, distance, blades. */
  float span = fetch(entries, first + 1).x;
  int lift_row = int(fetch(entries, first + 1).y);
  int tile = int(entry.x) * 3;
  vec4 centre = fetch(tiles, tile); /* And the window. */
  vec4 plane = fetch(tiles, tile + 1); /* Slope, stature, weight. */
  vec4 cuts = fetch(tiles, tile + 2);

  /* The last blade of a tile narrows away, and the rest widen, so nothing pops. */
  float share = blade_share(entry.z / span, u.ranges.x, u.ranges.y);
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
  blade.scale = vec3(span, span, height_factor(plane.z, plane.w, u.size.z));
  vec3 planted = fetch(patch_roots, number).xyz; /* And the shade. */
  vec3 root = centre.xyz + on_slope(vec3(planted.xy * (u.size.w * span), 0.0), blade.slope);
  root.z += lift_row < 0 ? 0.0 : fetch(lifts, (lift_row * TILE_BLADES + lane) / 4)[lane % 4];

  vec3 flutter = vec3(turned(wind_flutter(planted.z), float(int(centre.w) / UNTURNED_WINDOWS) * TURN / 4.0), 0.0);
  float closeness = nearness(entry.z, u.ranges.z);
  vec3 push = vec3(0.0);
  if (closeness > 0.0 || blade.first_pixel >= 0) {
    push = on_slope(vec3(wind_lean(root.xy), 0.0) + flutter, blade.slope);
  }
  vec4 shelter = blade.first_pixel < 0 ? vec4(1.0, 0.0, 0.0, 0.0) : fetch(frame, blade.first_pixel);
  float felt = felt_share(length(push), shelter.x, shelter.z);
  vec3 sway = normalize(vec3(wind_lean(centre.xy), 1.0)) - vec3(0.0, 0.0, 1.0);
  vec3 shear = on_slope((sway + flutter * (span / blade.scale.z)) * felt, blade.slope);
  vec3 shape = bent(blade, knot);
  vec3 tangent = knot == 0 ? bent(blade, 1) : shape - bent(blade, knot - 1);
  shape += shear * (shape.z - dot(shape.xy, blade.slope));
  if (closeness > 0.0) {
    shape = mix(shape, blown(blade, knot, push * felt), closeness);
  }

  vec3 side = fetch(patch_sides, blade.first_knot + knot).xyz;
  float twist = 2.0 * atan(simulated(blade, knot).w);
  side.xy = turned(side.xy, twist);
  side = on_slope(side * blade.scale, blade.slope);
  vec3 position = root + shape + side * (corner.z * u.size.y * widening(span) * presence / share);

  float along = float(knot) / float(KNOTS - 1);
  float dryness = fetch(patch_knots, blade.first_knot + knot).w;
  colour = blade_colour(along, planted.z, dryness, drift((position.xy + u.origin.xy) / u.look.z));
  /* There are no shadows, so blades darken towards the ground. */
  colour *= mix(0.3, 1.0, smoothstep(0.0, 0.9, (shape.z - dot(shape.xy, blade.slope)) / (u.size.x * blade.scale.z)));
  colour = mix(colour, u.band_tint.rgb * (0.3 + 0.7 * along), u.band_tint.a);
  colour = mix(colour, vec3(0.8, 0.03, 0.02), entry.y < 0.0 ? 0.0 : u.active_tint);
  normal = cross(side / max(length(side), 1e-12), normalize(tangent + shear * tangent.z));
  towards_eye = u.eye.xyz - position * u.eye.w;
  gl_Position = u.view_projection * vec4(position, 1.0);
}
