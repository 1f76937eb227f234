/* Draws the noise tile: the twin of core/fog/noise.py. */
#include "fog/tea.glsl"

float gradient_noise(vec2 tile_position, int octave, int channel)
{
  int cells = u.cells << octave;
  vec2 place = tile_position * float(cells) + float(octave) * vec2(0.375, 0.625);
  float total = 0.0;
  for (int corner = 0; corner < 4; corner++) {
    ivec2 point = ivec2(place) + ivec2(corner & 1, corner >> 1);
    uvec2 block = uvec2(point.x % cells + octave * cells, point.y % cells + channel * cells);
    float angle = float(tea_encrypt(block, u.key, u.rounds).y & 0xFFFFu) * (6.28318531 / 65536.0);
    vec2 offset = place - vec2(point);
    vec2 closeness = 1.0 - abs(offset);
    vec2 weight = closeness * closeness * closeness * (closeness * (closeness * 6.0 - 15.0) + 10.0);
    total += weight.x * weight.y * dot(offset, vec2(cos(angle), sin(angle)));
  }
  return total;
}

void main()
{
  vec2 position = screen * 0.5 + 0.5;
  vec3 total = vec3(0.0);
  for (int octave = 0; octave < u.octaves; octave++) {
    total += exp2(-float(octave)) * vec3(gradient_noise(position, octave, 0),
                                         gradient_noise(position, octave, 1),
                                         gradient_noise(position, octave, 2));
  }
  frag_colour = vec4(total * u.gain, 1.0);
}
