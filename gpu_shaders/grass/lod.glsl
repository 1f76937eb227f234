/* The twin of core/grass/shading/lod.py. */
float blade_share(float range, float detail_range, float thinning_range)
{
  return clamp(1.0 - 7.0 * (range - detail_range) / (8.0 * thinning_range), 0.125, 1.0);
}

float widening(float span)
{
  return pow(min(span, 9.0), 0.28);
}

float nearness(float range, float bend_range)
{
  return 1.0 - smoothstep(0.8 * bend_range, bend_range + 1e-6, range);
}
