/* The twin of core/fog/tea.py. */
uvec2 tea_encrypt(uvec2 block, uvec4 key, int rounds)
{
  uint total = 0u;
  for (int done = 0; done < rounds; done++) {
    total += 0x9E3779B9u;
    block.x += ((block.y << 4u) + key.x) ^ (block.y + total) ^ ((block.y >> 5u) + key.y);
    block.y += ((block.x << 4u) + key.z) ^ (block.x + total) ^ ((block.x >> 5u) + key.w);
  }
  return block;
}
