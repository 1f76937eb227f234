/* The twin of core/ocean/waves.py. */
#include "looping.glsl"

#define TAU 6.28318530718
#define GRAVITY 9.81
#define TINY 1e-4
#define GROUP_WAVES 5.3
#define CREST_WAVES 3.7
#define HASH_PRIME 289.0

/* Graphics cards compute sines well only near zero. */
float reduced(float angle)
{
  return (fract(angle / TAU + 0.5) - 0.5) * TAU;
}

/* A point's distance ahead of a centre and to its left. `frame` is (x, y, cosine, sine). */
vec2 in_frame(vec4 frame, vec2 point)
{
  vec2 offset = point - frame.xy;
  return vec2(dot(offset, frame.zw), offset.y * frame.z - offset.x * frame.w);
}

float smoothed_margin(vec2 size, float margin, float grown, vec2 uv)
{
  float half_length = 0.5 * size.x * grown;
  float inside = min(half_length - abs(uv.x + 0.5 * size.x - half_length), 0.5 * size.y - abs(uv.y));
  return clamp(inside / margin, 0.0, 1.0);
}

float height_variation(vec2 number, vec2 phases, float variation, vec2 uv)
{
  float along = dot(uv, number) / GROUP_WAVES + phases.x;
  float across = (uv.y * number.x - uv.x * number.y) / CREST_WAVES + phases.y;
  return 1.0 - variation * sin(reduced(along)) * sin(reduced(across));
}

float resolved(float wavelength, float spacing)
{
  return clamp(0.4 * wavelength / max(spacing, TINY) - 1.0, 0.0, 1.0);
}

vec4 wrapped(vec4 whole)
{
  return whole - floor((whole + 0.5) / HASH_PRIME) * HASH_PRIME;
}

vec4 hashed(vec4 whole)
{
  return wrapped(wrapped(whole * 34.0 + 10.0) * whole);
}

float capillary_noise(vec2 point, float cell_size, vec2 clock)
{
  float size = max(cell_size, TINY);
  float fastest = sqrt(GRAVITY * 0.5 * TAU / size);
  vec2 cell = floor(point / size);
  vec2 share = smoothstep(0.0, 1.0, point / size - cell);
  vec4 columns = hashed(wrapped(vec4(cell.x)) + vec4(0.0, 1.0, 0.0, 1.0));
  vec4 random = hashed(columns + wrapped(vec4(cell.y)) + vec4(0.0, 0.0, 1.0, 1.0)) / HASH_PRIME;
  vec4 heights;
  for (int corner = 0; corner < 4; corner++) {
    float rate = (0.5 + 0.5 * random[corner]) * fastest;
    heights[corner] = sin(reduced(cycle_share(rate / TAU, clock, 1.0) * TAU + 40.0 * random[corner]));
  }
  return mix(mix(heights.x, heights.y, share.x), mix(heights.z, heights.w, share.x), share.y);
}
