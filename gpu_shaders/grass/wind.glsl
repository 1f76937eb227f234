/* The twin of core/grass/shading/wind.py. Needs the uniforms `wind` (speed, direction, gusts, flutter) and
 * `gust` (size, speed, loop, seconds). */
#include "looping.glsl"

#define TURN 6.283185307

float wind_strength()
{
  return 0.9 * u.wind.x / (u.wind.x + 8.0);
}

float wind_cycles(float hertz)
{
  return cycle_share(hertz, u.gust.wz, float(hertz > 0.0));
}

/* One wave's part in the gust and in the swirl. */
vec2 gust_wave(float along, float across, float crests, float angle, float share)
{
  float perturbation = 1.4 * sin(crests * (across * 2.3 + along * 0.9 + 5.0));
  float travelled = wind_cycles(u.gust.y / u.gust.x * crests * cos(angle));
  float phase = (crests * (along * cos(angle) + across * sin(angle)) - travelled) * TURN + perturbation;
  return share * vec2(sin(phase), cos(phase) * sign(angle));
}

vec2 wind_lean(vec2 place)
{
  vec2 forward = vec2(cos(u.wind.y), sin(u.wind.y));
  vec2 sideways = vec2(-forward.y, forward.x);
  float along = dot(place, forward) / u.gust.x;
  float across = dot(place, sideways) / u.gust.x;
  vec2 waves = gust_wave(along, across, 1.0, 0.2, 0.5) + gust_wave(along, across, 1.73, -0.45, 0.3) +
               gust_wave(along, across, 3.1, 0.7, 0.2);
  return wind_strength() * (forward * (1.0 + u.wind.z * waves.x) + sideways * u.wind.z * waves.y * 0.3);
}

vec2 wind_flutter(float shade)
{
  vec2 cycles = vec2(wind_cycles(0.9 + shade), wind_cycles(1.7 - shade)) + shade * vec2(37.0, 61.0);
  return wind_strength() * u.wind.w * 0.4 * sin(cycles * TURN);
}

float felt_share(float push, float exposure, float restraint)
{
  return exposure / max(push * exposure * restraint, 1.0);
}

float bend_weight(float along)
{
  return 0.3 + 1.4 * along;
}
