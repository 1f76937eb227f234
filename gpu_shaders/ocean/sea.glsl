/* The water at a rest position: the twin of the Ocean Surface modifier. sea.py lays out `records` and `layers`. */

#include "lists.glsl"
#include "ocean/surf.glsl"
#include "ocean/wake.glsl"

#define BOX_TEXELS 6
#define TRAIN_TEXELS 3

struct Water {
  vec3 motion;
  float foam;
  float depth;
};

vec4 record(int index)
{
  return fetch(records, index);
}

vec4 layer_texel(int first_row, int columns, ivec2 at)
{
  return texelFetch(layers, list_texel(at.y * columns + at.x) + ivec2(0, first_row), 0);
}

/* `extent` is (length, width, columns, rows). Filtered here: a card's own filter has only 8 bits. */
vec4 read_layer(int first_row, vec4 frame, vec4 extent, vec2 point)
{
  vec2 place = clamp((in_frame(frame, point) / extent.xy + 0.5) * extent.zw - 0.5, vec2(0.0), extent.zw - 1.0);
  ivec2 low = min(ivec2(place), ivec2(extent.zw) - 2);
  vec2 share = place - vec2(low);
  int columns = int(extent.z);
  vec4 lower = mix(layer_texel(first_row, columns, low), layer_texel(first_row, columns, low + ivec2(1, 0)), share.x);
  vec4 upper = mix(
      layer_texel(first_row, columns, low + ivec2(0, 1)), layer_texel(first_row, columns, low + 1), share.x);
  return mix(lower, upper, share.y);
}

Sums with_wake(Sums sums, int box, vec2 uv, float depth, float spacing)
{
  vec2 size = record(box + 1).xy;
  vec4 wake = record(box + 2);
  vec2 made = kelvin_wake(wake, 0.5 * size.x - uv.x, uv.y, spacing) * wake_fade(size, uv) *
              unbroken_share(wake.y, depth, u.run_up);
  sums.motion.z += made.x;
  sums.churn += made.y;
  return sums;
}

Sums with_wind(Sums sums, int box, vec2 point, vec2 uv, float depth, float spacing)
{
  vec4 shape = record(box + 1);  /* length, width, margin, grown */
  vec4 wind = record(box + 2);   /* choppiness, whitecaps, roundness, variation */
  vec4 trains = record(box + 3); /* first, count, height for each metre of amplitude, refraction */
  float fade = smoothed_margin(shape.xy, shape.z, shape.w, uv);
  uv.x += uv.y * uv.y * wind.z / max(shape.y, TINY);

  Sums own = Sums(vec3(0.0), 0.0, 0.0, 0.0, 0.0, 0.0);
  float local_amplitude = 0.0;
  for (int train = 0; train < int(trains.y); train++) {
    int at = int(trains.x) + train * TRAIN_TEXELS;
    vec4 wave = record(at);       /* amplitude, wavenumber, wave vector */
    vec4 state = record(at + 1);  /* swing, phase, first row of its layer */
    vec4 groups = record(at + 2); /* group phase, crest phase, length, steepest squeeze */
    vec4 coast = vec4(state.xy, 0.0, 1.0);
    if (state.w >= 0.0) {
      coast = read_layer(int(state.w), record(box + 4), record(box + 5), point);
    }
    float phase = reduced(dot(wave.zw, uv) + state.z + coast.z * trains.w);
    float amplitude = wave.x * coast.w * height_variation(wave.zw, groups.xy, wind.w, uv);
    float shown = amplitude * resolved(groups.z, spacing);
    own.motion += shown * vec3(-sin(phase) * coast.xy, cos(phase));
    own.steepness += shown * groups.w;
    own.squeeze += shown * cos(phase) * wave.y;
    own.quadrature += shown * sin(phase);
    local_amplitude += amplitude;
  }

  float height = local_amplitude * trains.z * fade;
  float scale = fade * unbroken_share(height, depth, u.run_up);
  sums.motion += own.motion * scale * vec3(wind.x, wind.x, 1.0);
  sums.steepness += own.steepness * scale * wind.x * (1.0 + wind.z);
  sums.squeeze += own.squeeze * scale * wind.y;
  sums.quadrature += own.quadrature * scale;
  sums.energy += height * height;
  return sums;
}

Water water_at(vec2 point, float spacing)
{
  vec2 bed = u.depth_extent.x > 0.0 ? read_layer(0, u.depth_frame, u.depth_extent, point).xy : vec2(DEEP);
  Sums sums = Sums(vec3(0.0), 0.0, 0.0, 0.0, 0.0, 0.0);
  for (int box = 0; box < u.box_count * BOX_TEXELS; box += BOX_TEXELS) {
    vec2 uv = in_frame(record(box), point);
    if (all(lessThan(abs(uv), 0.5 * record(box + 1).xy))) {
      if (record(box + 3).y == 0.0) {
        sums = with_wake(sums, box, uv, bed.x, spacing);
      }
      else {
        sums = with_wind(sums, box, point, uv, bed.x, spacing);
      }
    }
  }
  float height = sums.motion.z;
  if (u.noise.x > 0.0 && bed.x > 0.0) {
    height += u.noise.x * resolved(4.0 * u.noise.y, spacing) * capillary_noise(point, u.noise.y, u.clock);
  }
  vec3 motion = vec3(sums.motion.xy * unfolded_share(sums.steepness), above_bed(height, bed.x));
  return Water(motion, total_foam(sums, bed.x, bed.y, u.foam.xyz), bed.x);
}
