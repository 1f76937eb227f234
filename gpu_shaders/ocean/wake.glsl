/* The twin of core/ocean/wake.py. `wake` is (speed, height, beam, foam). */

#include "ocean/waves.glsl"

#define WEDGE 0.35355339059

float kelvin_wave(float number, vec2 place, float tangent, float shift, float spacing)
{
  float secant_squared = 1.0 + tangent * tangent;
  float phase = number * sqrt(secant_squared) * (place.x - place.y * tangent) + shift;
  return resolved(TAU / (number * secant_squared), spacing) * cos(reduced(phase));
}

/* The height and the foam. */
vec2 kelvin_wake(vec4 wake, float behind, float aside, float spacing)
{
  float speed = max(wake.x, 0.1);
  float beam = max(wake.z, TINY);
  float number = GRAVITY / (speed * speed);
  vec2 place = max(vec2(behind, abs(aside)), vec2(TINY));

  float ratio = min(place.y / place.x, WEDGE);
  float root = 1.0 + sqrt(max(1.0 - 8.0 * ratio * ratio, 0.0));
  float diverging = min(root / (4.0 * ratio), 4.0);
  float pattern = 0.35 * kelvin_wave(number, place, 2.0 * ratio / root, TAU / 8.0, spacing) +
                  0.65 * kelvin_wave(number, place, diverging, -TAU / 8.0, spacing) *
                      (1.0 - smoothstep(1.0, 3.5, diverging));
  float inside = 1.0 - smoothstep(0.0, 1.0, (place.y - WEDGE * place.x) / (0.5 * beam + 0.08 * place.x));
  float bow = smoothstep(0.0, 1.0, behind / beam);
  float shape = pattern * inside * bow / sqrt(1.0 + place.x * number / TAU);

  float age = place.x / speed;
  float trail = (1.0 - smoothstep(0.3, 1.0, place.y / (0.6 * beam + 0.25 * age))) * exp(-age / 7.0);
  return vec2(0.5 * wake.y * shape, wake.w * max(trail * bow, smoothstep(0.25, 0.7, shape)));
}

float wake_fade(vec2 size, vec2 uv)
{
  float inside = min(0.5 * size.x + uv.x, 0.5 * size.y - abs(uv.y));
  return smoothstep(0.0, 1.0, inside / max(min(size.x, size.y) * 0.25, TINY));
}
