#include "sprite.glsl"

layout(location = 0) in vec3 sv_in_position;
layout(location = 1) in vec4 sv_in_color;
// Width, height, angle, life.
layout(location = 2) in vec4 sv_in_shape;
// Anchor, intensity, softness.
layout(location = 3) in vec4 sv_in_look;
// Picture and style.
layout(location = 4) in uvec2 sv_in_numbers;
layout(location = 5) in uvec4 sv_in_choices;
layout(location = 6) in uint sv_in_index;

// From the given positions to the eye.
uniform mat4 sv_model;
// For `place`: from the given positions to object space, from there to the eye, and the object's scale.
uniform mat4 sv_to_object;
uniform mat4 sv_from_object;
uniform float sv_size_scale;
// Pixels to add on each side, so that a soft edge is not cut off.
uniform float sv_padding;
// Points are drawn through a larger viewport, as GL drops one whose centre is outside.
uniform vec2 sv_guard_scale;
// The index pass draws the objects from x up to y, and with z = 1 only the pickable ones.
uniform uvec3 sv_filter;

// Right, up and towards the viewer.
mat3 sv_facing_axes(uint facing, vec3 center) {
    if (facing == SV_SCREEN) return sv_axes;
    vec3 front = sv_to_eye(center);
    vec3 up = facing == SV_UPRIGHT ? vec3(0.0, 1.0, 0.0) : sv_axes[1];
    vec3 right = sv_unit(cross(up, front), sv_axes[0]);
    return facing == SV_UPRIGHT ? mat3(right, up, cross(right, up)) : mat3(right, cross(front, right), front);
}

void main() {
    uint style = sv_in_numbers.y;
    int kind = sv_kind_of(style);
    sv_style = style;
    sv_value = sv_in_numbers.x;
    sv_choices = sv_in_choices;
    sv_index = int(sv_in_index);
    vec3 center = (sv_model * vec4(sv_in_position, 1.0)).xyz;
    vec2 size = sv_in_shape.xy;
    vec4 color = sv_in_color;
    sv_life = sv_in_shape.w;
#ifdef SV_PLACE
    vec3 facing_normal = sv_facing_axes(sv_facing_of(style), center)[2];
    vec3 normal = sv_unit(facing_normal * mat3(sv_from_object), facing_normal);
    vec3 in_object = (sv_to_object * vec4(sv_in_position, 1.0)).xyz;
    Vertex v = Vertex(in_object, normal, vec2(0.5), color, size.y / sv_size_scale, sv_life, sv_index);
    place(v);
    center = (sv_from_object * vec4(v.position, 1.0)).xyz;
    size = vec2(size.y > 0.0 ? size.x / size.y : 1.0, 1.0) * v.size * sv_size_scale;
    color = v.color;
    sv_life = v.life;
    sv_uv_shift = v.uv - 0.5;
#endif
    float depth = -dot(center, sv_axes[2]);
    // A sprite that is turned away may reach into view from behind the eye.
    float pixels_per_unit = sv_pixels_per_unit(max(abs(depth), 1e-20));
    vec2 pixels = sv_in_pixels(style) ? size : size * pixels_per_unit;
    bool is_hidden = min(size.x, size.y) <= 0.0;
#ifdef SV_INDEX
    uint object = sv_object_of(style);
    is_hidden = is_hidden || object < sv_filter.x || object >= sv_filter.y;
    is_hidden = is_hidden || (sv_filter.z == 1u && !sv_is_pickable(style));
#endif

    // A tiny sprite would fall between the pixels and flicker, so it grows and, if it can, fades.
#ifdef SV_BLENDED
    vec2 drawn = max(pixels, SV_FILLS_SQUARE(kind) ? 1e-6 : SV_IS(kind, SV_SOFT) ? 2.5 : 1.0);
    color.a *= pixels.x / drawn.x * pixels.y / drawn.y;
#else
    vec2 drawn = max(pixels, 1.0);
#endif
    sv_color = vec4(color.rgb * sv_in_look.z, color.a);
    sv_softness = vec2(depth, sv_in_look.w);
    SvCell cell = SvCell(ivec4(1), ivec4(0));
    if (SV_HAS_CELL(kind)) cell = sv_cell(sv_value);
    sv_cell_base = cell.base;
    sv_cell_more = cell.more;

    vec4 clip = sv_eye_to_clip * vec4(center, 1.0);
    vec2 center_pixel = (clip.xy / clip.w * 0.5 + 0.5) * u_resolution;
#ifdef SV_POINTS
    sv_normal = sv_axes[2];
    sv_position = center;
    sv_square = vec3(center_pixel, drawn.y);
    gl_PointSize = drawn.y + 2.0 * sv_padding;
    gl_Position = vec4(clip.xy * sv_guard_scale, clip.zw);
#else
    mat3 axes = sv_facing_axes(sv_facing_of(style), center);
    sv_normal = axes[2];
#ifdef SV_PLACE
    if (v.normal != normal) sv_normal = sv_unit(v.normal * mat3(sv_to_object), sv_normal);
#endif
    vec2 corner = vec2(gl_VertexID >> 1, gl_VertexID & 1);
    vec2 uv = corner + (2.0 * corner - 1.0) * sv_padding / drawn;
    vec2 offset = (uv - sv_in_look.xy) * drawn * vec2(1.0, -1.0) * sv_mirror_of(style);
    if (SV_IS(kind, SV_TEXT) && sv_in_pixels(style) && sv_in_shape.z == 0.0 && clip.w > 0.0) {
        // Text is drawn at its size, and is crisp only with its texels on pixels.
        vec2 top_left = center_pixel - sv_in_look.xy * drawn * vec2(1.0, -1.0);
        offset += floor(top_left + 0.501) - top_left;
    }
    vec2 turn = sv_in_shape.z == 0.0 ? vec2(1.0, 0.0) : vec2(cos(sv_in_shape.z), sin(sv_in_shape.z));
    offset = mat2(turn, -turn.y, turn.x) * offset / pixels_per_unit;
    sv_uv = uv;
    sv_position = center + axes[0] * offset.x + axes[1] * offset.y;
    // From the centre's own depth, so that sprites in one plane tie exactly and the later one wins.
    bool is_flat = sv_facing_of(style) == SV_SCREEN;
    gl_Position = is_flat ? clip + sv_projection * vec4(offset, 0.0, 0.0) : sv_eye_to_clip * vec4(sv_position, 1.0);
#endif
    if (is_hidden) gl_Position = vec4(0.0, 0.0, 2.0, 1.0);
}
