// Places a corner of a ribbon's segment. It is a part of sprite.vert. draws/ribbon.rs writes the
// joints, four texels each.

void sv_emit_segment_corner() {
    uint joint = sv_in_details.x + 4u * uint(gl_VertexID >> 1);
    vec4 middle_and_u = sv_detail_at(joint);
    vec4 edge_and_life = sv_detail_at(joint + 1u);
    vec4 color = sv_detail_at(joint + 2u);
    vec2 sides = sv_detail_at(sv_look_row() + 3u).xy;

    float across = float(gl_VertexID & 1);
    float width = 2.0 * length(edge_and_life.xyz);
    sv_middle = middle_and_u.xyz;
    sv_position = sv_middle + edge_and_life.xyz * (2.0 * across - 1.0);
    sv_normal = sv_to_eye(sv_middle);
    sv_uv = vec2(middle_and_u.w, mix(sides.x, sides.y, across));
    sv_life = edge_and_life.w;

#ifdef SV_PLACE
    // A corner is a vertex, as on a mesh.
    vec3 position = (sv_to_object * vec4(sv_position, 1.0)).xyz;
    vec3 normal = sv_unit(sv_normal * mat3(sv_from_object), sv_normal);
    Vertex v = Vertex(position, normal, sv_uv, color, width, sv_life, sv_index);
    place(v);

    sv_position = (sv_from_object * vec4(v.position, 1.0)).xyz;
    sv_position += edge_and_life.xyz * (2.0 * across - 1.0) * (v.size - width) / max(width, 1e-20);
    sv_uv_shift = v.uv - sv_uv;
    sv_life = v.life;
    color = v.color;
#endif

    sv_color = vec4(color.rgb * sv_in_look.z, color.a);
    sv_across = vec4(across * width, width, sides);
    sv_softness = vec2(0.0, sv_in_look.w);
    gl_Position = sv_eye_to_clip * vec4(sv_position, 1.0);
}
