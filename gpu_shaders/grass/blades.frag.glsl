/* Two-sided Phong shading. The side away from the sun shows a share of what the lit side receives. */
void main()
{
  vec3 view = normalize(towards_eye);
  vec3 facing = normal / max(length(normal), 1e-12);
  facing *= dot(facing, view) < 0.0 ? -1.0 : 1.0;
  float lit = dot(facing, u.sun.xyz);
  vec3 transmitted = vec3(1.25, 1.3, 0.6) * u.look.w * max(-lit, 0.0);
  float highlight = pow(max(dot(reflect(-u.sun.xyz, facing), view), 0.0), 24.0) * float(lit > 0.0);
  frag_colour = vec4(colour * (0.6 + 0.15 * facing.z + max(lit, 0.0) + transmitted) + 0.08 * highlight, 1.0);
}
