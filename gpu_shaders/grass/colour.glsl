/* The twin of core/grass/placement/variation.py and core/grass/shading/colour.py. Needs the uniforms
 * `colours` (root, blade, tip, dry) and `look` (dry share, variation, patch size, translucency). */
float drift(vec2 place)
{
  float x = place.x * 2.1 + 1.3 * sin(place.y * 1.37 + 0.7) + 0.45 * sin(place.y * 4.3 + place.x * 2.9);
  float y = place.y * 1.9 + 1.3 * sin(place.x * 1.13 + 2.1) + 0.45 * sin(place.x * 4.7 - place.y * 2.3);
  return 0.6 * sin(x) * sin(y) + 0.4 * sin(x * 0.31 + y * 0.43);
}

float height_factor(float stature, float weight, float variation)
{
  return (1.0 + 0.6 * variation * stature) * (0.55 + 0.45 * weight);
}

vec3 blade_colour(float along, float shade, float dryness, float patchiness)
{
  float dry_share = u.look.x;
  float variation = u.look.y;
  float paleness = clamp(along * along * 0.8 + variation * (shade - 0.5 + patchiness * 0.6), 0.0, 1.0);
  vec3 leaf = mix(u.colours[1].rgb, u.colours[2].rgb, paleness);
  vec3 green = mix(u.colours[0].rgb, leaf, smoothstep(0.0, 0.4, along));
  float threshold = 1.0 - dry_share * (1.0 + 1.5 * variation * patchiness * (1.0 - dry_share));
  float withered = smoothstep(-0.04, 0.04, dryness - threshold) * float(dry_share > 0.0);
  vec3 dry = u.colours[3].rgb * (0.55 + 0.45 * along);
  return mix(green, dry, withered) * (1.0 + variation * (shade - 0.5) * 0.8);
}
