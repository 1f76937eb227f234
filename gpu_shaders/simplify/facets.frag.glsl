void main() {
    vec3 normal = normalize(cross(dFdx(surface_point), dFdy(surface_point)));
    normal *= normal.z < 0.0 ? -1.0 : 1.0;
    float light = 0.25 + 0.75 * max(dot(normal, vec3(-0.36, 0.48, 0.8)), 0.0);
    vec3 per_pixel = max(fwidth(weights), 1e-9);
    vec3 to_edges = weights / per_pixel;
    float line = 1.0 - smoothstep(0.0, 1.0, min(to_edges.x, min(to_edges.y, to_edges.z)));
    // Lines would blacken triangles that are only a pixel or two across.
    line *= 1.0 - 0.7 * smoothstep(0.15, 0.6, max(per_pixel.x, max(per_pixel.y, per_pixel.z)));
    frag_colour = vec4(tint * light * (1.0 - 0.8 * line), 1.0);
}
