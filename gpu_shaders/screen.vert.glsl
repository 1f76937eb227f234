/* Draws `screen_cover`. Needs the attribute `vec2 corner`, and the varying `vec2 screen` (-1 to 1). */
void main()
{
  screen = corner;
  gl_Position = vec4(corner, 0.0, 1.0);
}
