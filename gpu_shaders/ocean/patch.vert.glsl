/* One instance is one square patch of the water's grid. */

#include "ocean/sea.glsl"

/* The twin of core/ocean/horizon.py: x, y and spacing. */
vec3 graded(vec2 square, float cell, float detail, float radius)
{
  float ring = min(max(abs(square.x), abs(square.y)), 1.0);
  float nearness = (1.0 - ring) + ring * detail / max(radius, detail + TINY);
  return vec3(square * detail * ring / (nearness * max(length(square), 1e-9)), detail * cell / (nearness * nearness));
}

void main()
{
  vec2 first = fetch(patches, gl_InstanceID).xy;
  vec2 square = min(first + corner, vec2(u.cells)) / u.cells * 2.0 - 1.0;
  vec3 place = u.horizon.x > 0.0 ? graded(square, 2.0 / u.cells, u.horizon.x, u.horizon.y) : vec3(square, 0.0);
  vec3 rest = (u.to_sea * vec4(place.xy, 0.0, 1.0)).xyz;
  float spacing = place.z * u.metres;

  Water water = water_at(rest.xy, spacing);
  float nudge = max(0.5 * spacing, u.nudge);
  vec3 east = vec3(nudge, 0.0, 0.0) + water_at(rest.xy + vec2(nudge, 0.0), spacing).motion - water.motion;
  vec3 north = vec3(0.0, nudge, 0.0) + water_at(rest.xy + vec2(0.0, nudge), spacing).motion - water.motion;

  surface_normal = normalize(cross(east, north));
  surface_point = rest + water.motion;
  foam_and_depth = vec2(water.foam, min(water.depth, 100.0));
  gl_Position = u.to_clip * vec4(surface_point, 1.0);
}
