/* A quick likeness of the water's material, under a fixed sky. */
void main()
{
  vec3 normal = normalize(surface_normal);
  vec3 to_eye = normalize(u.eye.xyz - surface_point * u.eye.w);
  vec3 to_sun = normalize(vec3(0.35, 0.45, 0.8));
  vec3 mirrored = reflect(-to_eye, normal);
  float depth = max(foam_and_depth.y, 0.0);

  vec3 body = mix(u.deep_colour.rgb, u.shallow_colour.rgb, exp(depth / (-3.0 * u.clarity)));
  /* The slope is overstated, so that the waves read from above. */
  float light = clamp(1.3 + 4.0 * dot(normal.xy, to_sun.xy), 0.3, 2.5);
  vec3 sky = mix(vec3(0.55, 0.65, 0.75), vec3(0.12, 0.26, 0.55), sqrt(clamp(mirrored.z + 0.1, 0.0, 1.0)));
  float fresnel = mix(0.03, 0.7, pow(1.0 - min(abs(dot(normal, to_eye)), 1.0), 5.0));
  vec3 colour = mix(body * light, sky, fresnel) + 0.2 * pow(max(dot(mirrored, to_sun), 0.0), 120.0);
  frag_colour = vec4(mix(colour, vec3(0.85), smoothstep(0.1, 0.9, foam_and_depth.x)), 1.0);
}
