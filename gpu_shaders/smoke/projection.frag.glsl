#include "depth.glsl"
#include "smoke/lookup.glsl"

/* Overlays blend over the scene with one alpha, so a tint is added as if the surface were this grey. */
#define SURFACE_GREY 0.4

void main()
{
  float depth = depth_at(depths, screen);
  vec3 kept = depth < 1.0 ? shade(light_at(unproject(u.from_clip, screen, depth))) : vec3(1.0);
  float darkest = min(kept.r, min(kept.g, kept.b));
  frag_colour = vec4((kept - darkest) * SURFACE_GREY, 1.0 - darkest);
}
