/* The twin of core/fog/field.py. The uniforms are those of `field_uniforms` in marcher.py. */
#define FOG_UNDERLAP 0.25
#define FOG_TINY 1e-6
#define FOG_PI 3.14159265

/* Filtered by hand, because Python cannot set a texture's filter or wrapping in every Blender version. */
vec3 noise_at(vec2 coordinates)
{
  int size = textureSize(noise_tile, 0).x; /* A power of two. */
  vec2 place = fract(coordinates) * float(size) - 0.5;
  vec2 share = fract(place);
  ivec2 low = ivec2(floor(place)) & (size - 1);
  ivec2 high = (low + 1) & (size - 1);
  vec4 below = mix(texelFetch(noise_tile, low, 0), texelFetch(noise_tile, ivec2(high.x, low.y), 0), share.x);
  vec4 above = mix(texelFetch(noise_tile, ivec2(low.x, high.y), 0), texelFetch(noise_tile, high, 0), share.x);
  return mix(below, above, share.y).rgb;
}

vec2 footprint_at(vec3 offset)
{
  return vec2(dot(u.to_footprint[0].xyz, vec3(offset.xy, 1.0)), dot(u.to_footprint[1].xyz, vec3(offset.xy, 1.0)));
}

float level_at(vec3 offset)
{
  float base = 0.0;
  if (u.has_base != 0) {
    int cells = textureSize(base_map, 0).x - 1;
    vec2 place = clamp(footprint_at(offset), 0.0, 1.0) * float(cells);
    ivec2 low = min(ivec2(place), ivec2(cells - 1));
    vec2 share = place - vec2(low);
    float below = mix(texelFetch(base_map, low, 0).r, texelFetch(base_map, low + ivec2(1, 0), 0).r, share.x);
    float above = mix(texelFetch(base_map, low + ivec2(0, 1), 0).r, texelFetch(base_map, low + 1, 0).r, share.x);
    base = mix(below, above, share.y);
  }
  return (offset.z - base) / u.height;
}

/* `moment` holds the drift in xy, the phase in z and the weight in w. */
float pattern_at(vec3 offset, float level, vec4 moment)
{
  vec3 thirds = vec3(0.0, 2.0, 4.0) * (FOG_PI / 3.0);
  vec3 banks = noise_at((offset.xy - moment.xy) / u.tile_size);
  float total = dot(banks, cos(moment.z + thirds)) * u.patchiness;
  if (u.wisps != 0.0) {
    vec3 strands = noise_at((offset.xy - moment.xy * 1.4) * (2.37 / u.tile_size) + banks.xy * 0.02);
    total += dot(strands, cos(level * 5.0 + moment.z * 2.0 + thirds)) * u.wisps;
  }
  return total * 0.81649658 * moment.w;
}

float extinction_at(vec3 offset, float level)
{
  float pattern = pattern_at(offset, level, u.moments[0]);
  if (u.moments[1].w != 0.0) {
    pattern += pattern_at(offset, level, u.moments[1]);
  }
  vec2 across = clamp(footprint_at(offset), 0.0, 1.0);
  vec2 inside = across * (1.0 - across);
  float edge = min(inside.x * inside.y * 16.0 / max(u.soft_edges * (2.0 - u.soft_edges), FOG_TINY), 1.0);
  float amount = max(pattern + edge, 0.0) * edge;

  float top = min(amount * 0.4 * u.billows + 1.0 + FOG_TINY - 0.8 * u.billows, 1.0);
  float rise = max(level, 0.0) / top;
  float thinning = max(1.0 - u.falloff * rise, 0.0) * exp(-u.decay * rise);
  float underside = (level + FOG_UNDERLAP) / (FOG_UNDERLAP * clamp(2.0 * u.soft_edges, FOG_TINY, 1.0));
  return rise < 1.0 ? amount * thinning * clamp(underside, 0.0, 1.0) * u.density * u.unit_scale : 0.0;
}

/* The glow is this, which is the same all along a ray, times `shade_at`. */
vec3 glow_towards(vec3 to_viewer)
{
  vec3 sun = u.sun_light.rgb * clamp(u.sun_direction.z * 20.0 + 1.0, 0.0, 1.0);
  vec3 ambient = u.sky_light.rgb * 0.8 + sun * (0.2 + 0.3 * u.sun_direction.z) / FOG_PI;
  float squared = u.anisotropy * u.anisotropy;
  float lobe = pow(dot(to_viewer, u.sun_direction.xyz) * 2.0 * u.anisotropy + 1.0 + squared, -1.5);
  return (sun * (1.0 - squared) * lobe / (4.0 * FOG_PI) + ambient) * u.color.rgb * u.brightness;
}

float shade_at(float level)
{
  return min(level * 0.7 + 0.7, 1.0);
}
