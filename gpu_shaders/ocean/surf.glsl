/* The twin of core/ocean/surf.py. */

#include "ocean/waves.glsl"

#define DEEP 1000.0

struct Sums {
  vec3 motion;
  float steepness;
  float squeeze;
  float quadrature;
  float energy;
  float churn;
};

float unbroken_share(float height, float depth, float run_up)
{
  return clamp(0.78 * (depth / max(height, TINY) + run_up), 0.0, 1.0);
}

float unfolded_share(float steepness)
{
  return 0.85 / max(steepness, 0.85);
}

float above_bed(float height, float depth)
{
  return max(height, min(-0.8 * depth, 0.0));
}

float total_foam(Sums sums, float depth, float shore, vec3 amounts)
{
  float height = sqrt(sums.energy);
  float rough = smoothstep(0.02, 0.5, height);
  float age = fract(0.1 - atan(sums.quadrature, sums.motion.z + TINY) / TAU);
  float trail = smoothstep(0.0, 0.07, age) * pow(1.0 - age, 3.0);

  float crest = smoothstep(0.14, 0.36, sums.squeeze * amounts.x);
  float this_wave = 0.5 * height + length(vec2(sums.motion.z, sums.quadrature));
  float breaking = smoothstep(0.3, 0.8, this_wave * amounts.y / max(depth, 0.05)) * rough;
  float surf = breaking * min(0.25 + trail, 1.0);
  float nearness = clamp(1.0 - shore / max((1.0 + 5.0 * height) * amounts.z, TINY), 0.0, 1.0);
  float wash = amounts.z > 0.0 ? nearness * nearness * rough * (0.55 + 0.45 * trail) : 0.0;
  return 1.0 - (1.0 - crest) * (1.0 - surf) * (1.0 - wash) * (1.0 - min(sums.churn, 1.0));
}
