/* The twins of `locate` in core/smoke/projector.py, and of the formulas in core/smoke/layers.py.
 * Needs the sampler `atlas`, and the uniforms that `map_uniforms` in projection.py gives. */

vec3 locate(vec3 relative)
{
  vec3 turned = vec3(dot(relative, u.row_u.xyz), dot(relative, u.row_v.xyz), dot(relative, u.row_w.xyz));
  if (u.is_surround < 0.5) {
    return u.offset.xyz + turned / max(1.0 + dot(relative, u.row_q.xyz), 1e-6);
  }
  float sideways = max(length(turned.xy), 1e-9);
  float stretch = atan(sideways, turned.z) * u.surround_stretch / sideways;
  return vec3(0.5 + turned.xy * stretch, length(turned));
}

float stored_light(ivec2 texel, int index)
{
  int size = textureSize(atlas, 0).x;
  ivec2 in_tile = clamp(texel, ivec2(0), ivec2(size - 1));
  return texelFetch(atlas, in_tile + ivec2(0, index / 4 * size), 0)[index % 4];
}

float light_at_layer(vec2 place, float layer)
{
  float reach = 0.5 * min(layer / u.inner, 1.0) * pow(u.growth, max(layer - u.inner, 0.0));
  vec2 centred = (place - 0.5) / (1.0 + u.widening * max(reach - 0.5, 0.0));
  if (layer < 0.5 || max(abs(centred.x), abs(centred.y)) >= 0.5) {
    return 1.0;
  }
  /* Python cannot choose a texture's filter in every Blender, so this one is spelled out. */
  vec2 pixel = (centred + 0.5) * float(textureSize(atlas, 0).x) - 0.5;
  ivec2 corner = ivec2(floor(pixel));
  vec2 share = fract(pixel);
  int index = int(layer - 0.5);
  float lower = mix(stored_light(corner, index), stored_light(corner + ivec2(1, 0), index), share.x);
  float upper = mix(stored_light(corner + ivec2(0, 1), index), stored_light(corner + ivec2(1, 1), index), share.x);
  return mix(lower, upper, share.y);
}

float light_at(vec3 relative)
{
  vec3 place = locate(relative);
  float last = u.inner + u.outer;
  float behind = log(max(2.0 * place.z - 1.0, 1.0)) / log(u.growth);
  float position = min(clamp(place.z, 0.0, 1.0) * u.inner + behind, last);
  float nearer = min(floor(position), last - 1.0);
  float share = position - nearer;
  if (nearer > u.inner - 0.5) {
    share = (pow(u.growth * u.growth, share) - 1.0) / (u.growth * u.growth - 1.0);
  }
  return mix(light_at_layer(place.xy, nearer), light_at_layer(place.xy, nearer + 1.0), share);
}

vec3 shade(float light)
{
  vec3 coloured = pow(vec3(max(light, 1e-6)), u.absorption.rgb);
  return mix(vec3(1.0), mix(u.tint.rgb, vec3(1.0), coloured), u.strength);
}
