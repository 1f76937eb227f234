void main() {
    vec3 in_eye = (u.to_eye * vec4(position.xyz, 1.0)).xyz;
    surface_point = in_eye;
    weights = vec3(equal(vec3(colour.a), vec3(0.0, 1.0, 2.0)));
    tint = colour.rgb;
    // Along its line of sight a vertex keeps its pixel, and comes out in front of the mesh that it stands for.
    bool has_perspective = u.projection[3][3] == 0.0;
    float away = length(in_eye);
    float lift = position.w + 1e-3 * (has_perspective ? away : 1.0 / u.projection[1][1]);
    vec3 lifted = has_perspective ? in_eye * max(1.0 - lift / away, 0.5) : in_eye + vec3(0.0, 0.0, lift);
    gl_Position = u.projection * vec4(lifted, 1.0);
}
