/* The value of a `scene_depth` texture at a screen position (-1 to 1). */
float depth_at(sampler2D depths, vec2 screen_position)
{
  ivec2 size = textureSize(depths, 0);
  return texelFetch(depths, min(ivec2((screen_position * 0.5 + 0.5) * vec2(size)), size - 1), 0).r;
}

/* The point at a screen position and depth, in the space that `from_clip` leads to. */
vec3 unproject(mat4 from_clip, vec2 screen_position, float depth)
{
  vec4 point = from_clip * vec4(screen_position, depth * 2.0 - 1.0, 1.0);
  return point.xyz / point.w;
}
