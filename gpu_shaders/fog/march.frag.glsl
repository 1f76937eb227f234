/* Marches each pixel's ray through the fog, up to the scene's depth. Positions are offsets from its origin. */
#include "depth.glsl"
#include "fog/field.glsl"

#define MOST_STEPS 2048
#define STEPS_ACROSS_LAYER 12.0
#define NEAR_BANKS 4.0
#define OPAQUE_ENOUGH 0.002

/* The part of `span` in which start + t * rate lies between `low` and `high`. */
vec2 clip_span(vec2 span, float start, float rate, float low, float high)
{
  if (abs(rate) < 1e-12) {
    return (start < low || start > high) ? vec2(1.0, 0.0) : span;
  }
  vec2 ends = (vec2(low, high) - start) / rate;
  return vec2(max(span.x, min(ends.x, ends.y)), min(span.y, max(ends.x, ends.y)));
}

void main()
{
  vec3 start = unproject(u.from_clip, screen, 0.0);
  vec3 direction = normalize(unproject(u.from_clip, screen, 0.9) - start);
  /* Single precision may put the far plane at infinity, or beyond it. */
  vec4 end = u.from_clip * vec4(screen, depth_at(depths, screen) * 2.0 - 1.0, 1.0);
  vec2 span = vec2(0.0, end.w > 0.0 ? distance(end.xyz / end.w, start) : 1e30);

  vec2 across = footprint_at(start);
  span = clip_span(span, across.x, dot(u.to_footprint[0].xy, direction.xy), 0.0, 1.0);
  span = clip_span(span, across.y, dot(u.to_footprint[1].xy, direction.xy), 0.0, 1.0);
  span = clip_span(span, start.z, direction.z, u.vertical_range.x, u.vertical_range.y);

  /* No ray changes level faster than this, so it may leap over clear air without missing the layer. */
  float steepest = (abs(direction.z) + u.base_slope * length(direction.xy)) / u.height + 1e-12;
  float level_rate = abs(direction.z) / u.height;
  vec3 entry = start + direction * span.x;
  float level = level_at(entry);
  float travelled = 0.0, transmittance = 1.0, light = 0.0;
  for (int steps_left = MOST_STEPS; steps_left > 0; steps_left--) {
    float remaining = span.y - span.x - travelled;
    if (remaining <= 0.0 || transmittance < OPAQUE_ENOUGH) {
      break;
    }
    /* Steps shrink to resolve a thin layer, and grow far into the fog and so that the ray always ends. */
    float stride = u.step_size * max(1.0, travelled / (NEAR_BANKS * u.noise_size));
    stride = min(stride, 1.0 / (STEPS_ACROSS_LAYER * level_rate + 1e-12));
    stride = max(stride, max(level - 1.0, -FOG_UNDERLAP - level) / steepest);
    stride = min(max(stride, remaining / float(steps_left)), remaining);

    float next_level = level_at(entry + direction * (travelled + stride));
    vec2 within = clip_span(vec2(0.0, 1.0), level, next_level - level, -FOG_UNDERLAP, 1.0);
    if (within.y > within.x) {
      float middle = 0.5 * (within.x + within.y);
      float middle_level = mix(level, next_level, middle);
      float extinction = extinction_at(entry + direction * (travelled + middle * stride), middle_level);
      float stopped = transmittance * (1.0 - exp(-extinction * stride * (within.y - within.x)));
      light += stopped * shade_at(middle_level);
      transmittance -= stopped;
    }
    level_rate = abs(next_level - level) / stride;
    level = next_level;
    travelled = stride < remaining ? travelled + stride : 1e30;
  }
  frag_colour = vec4(glow_towards(-direction) * light, 1.0 - transmittance);
}
