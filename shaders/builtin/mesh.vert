// Places a mesh's vertices, after its pose and the artist's `place`.
#include "mesh.glsl"
#include "details.glsl"
#ifdef SV_RELAYS
#include "relay.glsl"
#endif
#ifdef SV_RIGGED
#include "skin.glsl"
#endif

layout(location = 0) in vec3 sv_in_position;
layout(location = 1) in vec3 sv_in_normal;
layout(location = 2) in vec2 sv_in_uv;
layout(location = 3) in vec2 sv_in_second_uv;
layout(location = 4) in vec4 sv_in_color;
layout(location = 5) in vec4 sv_in_tangent;

// From the mesh's positions to the eye.
#ifdef SV_COPIES
layout(location = 7) in mat4x3 sv_model;
layout(location = 11) in mat3 sv_normal_matrix;
#else
uniform mat4 sv_model;
uniform mat3 sv_normal_matrix;
#endif
// Where zero of those positions lies in object space.
uniform vec3 sv_origin;
// -1 under a mirroring transform.
uniform float sv_handedness;
// In pixels: the move that puts the texels of pixel art on pixels.
uniform vec2 sv_shift;
// Among the details, of the first particle. draws/mesh_particles.rs writes them, four texels each.
uniform uint sv_first_row;

mat3 sv_turn_of(vec4 quaternion) {
    vec3 q = quaternion.xyz;
    mat3 crossing = mat3(0.0, q.z, -q.y, -q.z, 0.0, q.x, q.y, -q.x, 0.0);
    return mat3(1.0) + 2.0 * (quaternion.w * crossing + crossing * crossing);
}

void main() {
#ifdef SV_RELAYS
    sv_relay();
#endif
    Vertex v = Vertex(sv_in_position, sv_in_normal, sv_in_uv, vec4(1.0), 1.0, 0.0, gl_InstanceID);
#ifdef SV_VERTEX_COLOR
    v.color = sv_in_color;
#endif
    vec4 tangent = sv_in_tangent;
    vec3 at_rest = sv_in_position;
#ifdef SV_RIGGED
    sv_deform(v.position, v.normal, tangent, at_rest);
#endif

#ifdef SV_PARTICLES
    uint row = sv_first_row + 4u * uint(v.index);
    vec4 place_and_scale = sv_detail_at(row);
    vec4 color = sv_detail_at(row + 2u);
    uvec4 rest = sv_detail_bits(row + 3u);
    v.life = uintBitsToFloat(rest.x);
    v.index = int(rest.y);
    v.color *= color;
    sv_particle = vec4(color.rgb, uintBitsToFloat(rest.z));
    sv_intensity = uintBitsToFloat(rest.w);

    mat3 normal_matrix = sv_turn_of(sv_detail_at(row + 1u));
    mat4 model = mat4(normal_matrix * place_and_scale.w);
    model[3] = vec4(place_and_scale.xyz + mat3(model) * sv_origin, 1.0);
#else
    mat3 normal_matrix = sv_normal_matrix;
    mat4 model = mat4(sv_model);
#endif
    sv_instance = v.index;
    sv_own_position = at_rest + sv_origin;
    sv_middle = (model * vec4(-sv_origin, 1.0)).xyz;

#ifdef SV_PLACE
    vec3 before = v.normal;
    v.position += sv_origin;
    place(v);
    v.position -= sv_origin;

    // `place` knows no tangent, so it takes the shortest turn that the normal took.
    vec3 after = sv_unit(v.normal, before);
    tangent.xyz -= (before + after) * dot(tangent.xyz, after) / max(1.0 + dot(before, after), 1e-4);
#endif

    sv_position = (model * vec4(v.position, 1.0)).xyz;
    sv_normal = normal_matrix * v.normal;
    sv_tangent = vec4(sv_unit(mat3(model) * tangent.xyz, tangent.xyz), tangent.w * sv_handedness);
    sv_uvs = vec4(v.uv, sv_in_second_uv);
    sv_color = v.color;
    sv_life = v.life;

    gl_Position = sv_eye_to_clip * vec4(sv_position, 1.0);
    gl_Position.xy += 2.0 * sv_shift / u_resolution * gl_Position.w;
#ifdef SV_POINTS
    gl_PointSize = 3.0 * v.size * sv_pixel_scale;
#endif
}
