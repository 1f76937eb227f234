/* How far through its cycle an oscillation is, 0 to 1, at the frequency that core/looping.py fits to the
 * loop. `clock` is (seconds, loop). */
float cycle_share(float hertz, vec2 clock, float fewest)
{
  if (clock.y > 0.0) {
    hertz = max(floor(hertz * clock.y + 0.5), fewest) / max(clock.y, 1e-4);
  }
  return fract(hertz * clock.x);
}
