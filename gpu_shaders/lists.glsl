/* Where item `index` of a list texture lies. The width is LIST_WIDTH in buffers.py. */
ivec2 list_texel(int index)
{
  return ivec2(index % 4096, index / 4096);
}

vec4 fetch(sampler2D list, int index)
{
  return texelFetch(list, list_texel(index), 0);
}
