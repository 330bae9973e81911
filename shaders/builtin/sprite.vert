// Places a billboard, point or particle: as a GL point with SV_POINTS, and else as a quad.
#include "sprite.glsl"
#include "details.glsl"
#ifdef SV_RELAYS
#include "relay.glsl"
#endif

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
// Its row among the details; and in the halves of one number, what is dissolved and what is faded.
layout(location = 7) in uvec2 sv_in_details;

// From the given positions to the eye.
uniform mat4 sv_model;
// For `place`: from the given positions to object space, from there to the eye, and what the
// object's scale has multiplied the size by.
uniform mat4 sv_to_object;
uniform mat4 sv_from_object;
uniform float sv_size_scale;
// Pixels to add on each side, so that a soft edge is not cut off.
uniform float sv_padding;
// Points are drawn through a larger viewport, as GL drops one whose centre is outside.
uniform vec2 sv_guard_scale;
// The index pass draws the objects from x up to y, and with z = 1 only the pickable ones.
uniform uvec3 sv_filter;

// Beyond the far plane.
const vec4 SV_NOWHERE = vec4(0.0, 0.0, 2.0, 1.0);

struct SvSprite {
    // Relative to the eye.
    vec3 center;
    // In the sprite's own units.
    vec2 size;
    vec4 color;
    // Right, up and towards the viewer.
    mat3 axes;
    vec3 normal;
};

// A segment's row is that of its first joint, which names the look's.
uint sv_look_row() {
#ifdef SV_RIBBONS
    if (sv_is_segment(sv_style)) {
        return sv_detail_bits(sv_in_details.x + 3u).x;
    }
#endif
    return sv_in_details.x;
}

mat3 sv_facing_axes(vec3 center) {
    uint facing = sv_facing_of(sv_style);
#ifdef SV_FLAT
    if (facing == SV_LYING) {
        vec3 right = sv_detail_at(sv_in_details.x).xyz;
        vec3 up = sv_detail_at(sv_in_details.x + 1u).xyz;
        vec3 normal = sv_unit(cross(right, up), vec3(0.0, 1.0, 0.0));
        return mat3(right, up, dot(normal, sv_to_eye(center)) < 0.0 ? -normal : normal);
    }
#endif
    if (facing == SV_SCREEN) {
        return sv_axes;
    }

    vec3 front = sv_to_eye(center);
    vec3 up = facing == SV_UPRIGHT ? vec3(0.0, 1.0, 0.0) : sv_axes[1];
    vec3 right = sv_unit(cross(up, front), sv_axes[0]);
    return facing == SV_UPRIGHT
        ? mat3(right, up, cross(right, up))
        : mat3(right, cross(front, right), front);
}

#ifdef SV_PLACE
// Hands the sprite to the artist's `place`, as one vertex in object space.
void sv_place(inout SvSprite sprite) {
    vec3 position = (sv_to_object * vec4(sv_in_position, 1.0)).xyz;
    vec3 normal = sv_unit(sprite.normal * mat3(sv_from_object), sprite.normal);
    float height = sprite.size.y / sv_size_scale;
    float aspect = sprite.size.y > 0.0 ? sprite.size.x / sprite.size.y : 1.0;

    Vertex v = Vertex(position, normal, vec2(0.5), sprite.color, height, sv_life, sv_index);
    place(v);

    sprite.center = (sv_from_object * vec4(v.position, 1.0)).xyz;
    sprite.size = vec2(aspect, 1.0) * v.size * sv_size_scale;
    sprite.color = v.color;
    sprite.axes = sv_facing_axes(sprite.center);
    sprite.normal = sprite.axes[2];
    if (v.normal != normal) {
        sprite.normal = sv_unit(v.normal * mat3(sv_to_object), sprite.normal);
    }
    sv_life = v.life;
    sv_uv_shift = v.uv - 0.5;
}
#endif

// Returns the size in pixels at which a sprite is drawn. A tiny one would fall between the pixels
// and flicker, so it grows and, if it can, fades by as much.
vec2 sv_grow(vec2 pixels, inout vec4 color) {
#ifdef SV_BLENDED
    int kind = sv_kind_of(sv_style);
    float smallest = SV_FILLS_SQUARE(kind) ? 1e-6 : SV_IS(kind, SV_SOFT) ? 2.5 : 1.0;
    // Most of the light of these two is in their middle third.
    smallest = SV_IS(kind, SV_GLOW) || SV_IS(kind, SV_FLARE) ? 6.0 : smallest;
#ifdef SV_BLOOM
    // A glow shows the slightest change in a spark's total light as it crosses the pixels.
    smallest = SV_FILLS_SQUARE(kind) ? smallest : smallest + 2.0;
#endif
    vec2 drawn = max(pixels, smallest * sv_pixel_scale);
    color.a *= pixels.x / drawn.x * pixels.y / drawn.y;
    return drawn;
#else
    return max(pixels, sv_pixel_scale);
#endif
}

bool sv_is_filtered_out() {
#ifdef SV_INDEX
    uint object = sv_object_of(sv_style);
    bool is_in_range = object >= sv_filter.x && object < sv_filter.y;
    return !is_in_range || (sv_filter.z == 1u && !sv_is_pickable(sv_style));
#else
    return false;
#endif
}

vec2 sv_pixel_of(vec4 clip) {
    return (clip.xy / clip.w * 0.5 + 0.5) * sv_resolution();
}

#ifdef SV_POINTS
void sv_emit_point(SvSprite sprite, vec2 drawn) {
    vec4 clip = sv_eye_to_clip * vec4(sprite.center, 1.0);
    sv_normal = sv_axes[2];
    sv_position = sprite.center;
    sv_square = vec3(sv_pixel_of(clip), drawn.y);

    gl_PointSize = drawn.y + 2.0 * sv_padding;
    gl_Position = vec4(clip.xy * sv_guard_scale, clip.zw);
}
#else
// The move that puts the texels of pixel art on pixels. `corner` is one of its corners, and `turn`
// the cosine and sine of its angle. It is pixel art if it is unfiltered, lies square to the
// picture, and has a whole number of pixels to a texel. All is in pixels of the finished picture,
// as in pixel_art.rs.
vec2 sv_pixel_art_shift(SvSprite sprite, vec2 drawn, vec2 turn, vec2 corner) {
    const float SLACK = 1.0 / 64.0;

    vec2 texels = vec2(sv_cell_fields.xy);
    vec2 misfit = abs(drawn - max(round(drawn / texels), 1.0) * texels);
    float tilt = distance(sprite.axes[0], sv_axes[0]) + distance(sprite.axes[1], sv_axes[1]);
    float skew = (tilt + abs(turn.x * turn.y)) * max(drawn.x, drawn.y);
    if (!SV_NEAREST || max(max(misfit.x, misfit.y), skew) > SLACK) {
        return vec2(0.0);
    }

    // What is measured in the world moves only if its texels' edges run through pixels' centres,
    // where rounding would decide which texel each shows.
    vec2 shift = floor(corner + 0.5 + SLACK) - corner;
    return sv_in_pixels(sv_style) ? shift : shift * step(0.5 - SLACK, shift);
}

void sv_emit_corner(SvSprite sprite, vec2 drawn, float pixels_per_unit) {
    // UVs run down, and pixels up.
    const vec2 FLIP_Y = vec2(1.0, -1.0);
    vec4 clip = sv_eye_to_clip * vec4(sprite.center, 1.0);
    vec2 anchor = sv_in_look.xy;
    float angle = sv_in_shape.z;

    vec2 corner = vec2(gl_VertexID >> 1, gl_VertexID & 1);
    vec2 uv = corner + (2.0 * corner - 1.0) * sv_padding / drawn;
    vec2 offset = (uv - anchor) * drawn * FLIP_Y * sv_mirror_of(sv_style);

    // Text is drawn at its size, and is crisp only with its texels on pixels.
    int kind = sv_kind_of(sv_style);
    if (SV_IS(kind, SV_TEXT) && sv_in_pixels(sv_style) && angle == 0.0 && clip.w > 0.0) {
        vec2 top_left = (sv_pixel_of(clip) - anchor * drawn * FLIP_Y) / sv_pixel_scale;
        offset += (floor(top_left + 0.501) - top_left) * sv_pixel_scale;
    }

    vec2 turn = angle == 0.0 ? vec2(1.0, 0.0) : vec2(cos(angle), sin(angle));
    mat2 rotation = mat2(turn, -turn.y, turn.x);
    offset = rotation * offset;

    if (SV_IS(kind, SV_CELL) && clip.w > 0.0) {
        vec2 to_corner = rotation * (-anchor * drawn * FLIP_Y * sv_mirror_of(sv_style));
        vec2 place = (sv_pixel_of(clip) + to_corner) / sv_pixel_scale;
        offset += sv_pixel_art_shift(sprite, drawn / sv_pixel_scale, turn, place) * sv_pixel_scale;
    }
    offset /= pixels_per_unit;

    sv_uv = uv;
    sv_normal = sprite.normal;
    sv_position = sprite.center + sprite.axes[0] * offset.x + sprite.axes[1] * offset.y;

    // From the centre's own depth, so that sprites in one plane tie exactly and the later one wins.
    gl_Position = sv_facing_of(sv_style) == SV_SCREEN
        ? clip + sv_projection * vec4(offset, 0.0, 0.0)
        : sv_eye_to_clip * vec4(sv_position, 1.0);
    sv_middle = sprite.center;
    sv_extras.x = 0.5 * max(drawn.x, drawn.y) / pixels_per_unit;

#ifdef SV_FLAT
    // A pixel's width towards the eye moves nothing on screen, and wins a tie with a floor.
    if (sv_facing_of(sv_style) == SV_LYING) {
        float pixel = 1.0 / sv_pixels_per_unit(1.0);
        vec3 nearer = sv_is_perspective() ? sv_position * (1.0 - min(pixel, 0.002)) : sv_position + sv_axes[2] * pixel;
        gl_Position = sv_eye_to_clip * vec4(nearer, 1.0);
    }
#endif
}

// What the fragments need of the look's details.
void sv_emit_details() {
    sv_extras = vec4(0.0, 0.0, float(sv_in_details.y >> 16) / 65535.0, 0.0);
    sv_across = vec4(0.0);

#if defined(SV_DISSOLVE) || defined(SV_DISTORTS) || defined(SV_RIBBONS)
    uint row = sv_look_row();
    vec4 last = sv_detail_at(row + 3u);
    vec4 edge_color = sv_detail_at(row + 2u);
    sv_extras.y = sv_detail_at(row).w;
    sv_extras.w = last.z;
    sv_dissolve = vec3(sv_low_share(sv_in_details.y), sv_detail_at(row + 1u).w, last.w);
    sv_edge_color = vec4(edge_color.rgb * sv_in_look.z, edge_color.a);
#endif
}

#ifdef SV_RIBBONS
#include "ribbon.glsl"
#endif
#endif

// Sets what the fragments need of the sprite's picture.
void sv_emit_picture() {
    int kind = sv_kind_of(sv_style);
    sv_value = sv_in_numbers.x;

    SvCell cell = SvCell(ivec2(1), 0, 0);
    if (SV_HAS_CELL(kind)) {
        cell = sv_cell(sv_value);
    }
    sv_cell_fields = ivec4(cell.size, cell.end, cell.last_level);
}

void main() {
#ifdef SV_RELAYS
    sv_relay();
#endif
    sv_style = sv_in_numbers.y;
    sv_choices = sv_in_choices;
    sv_index = int(sv_in_index);
    sv_life = sv_in_shape.w;
    sv_emit_picture();
#ifndef SV_POINTS
    sv_emit_details();
#endif

#ifdef SV_RIBBONS
    if (sv_is_segment(sv_style)) {
        sv_emit_segment_corner();
        gl_Position = sv_is_filtered_out() ? SV_NOWHERE : gl_Position;
        return;
    }
#endif

    vec3 center = (sv_model * vec4(sv_in_position, 1.0)).xyz;
    mat3 axes = sv_facing_axes(center);
    SvSprite sprite = SvSprite(center, sv_in_shape.xy, sv_in_color, axes, axes[2]);
#ifdef SV_PLACE
    sv_place(sprite);
#endif

    // A sprite that is turned away may reach into view from behind the eye.
    float depth = -dot(sprite.center, sv_axes[2]);
    float pixels_per_unit = sv_pixels_per_unit(max(abs(depth), 1e-20));
    vec2 pixels = sprite.size * (sv_in_pixels(sv_style) ? sv_pixel_scale : pixels_per_unit);
    vec2 drawn = sv_grow(pixels, sprite.color);

    float intensity = sv_in_look.z;
    sv_color = vec4(sprite.color.rgb * intensity, sprite.color.a);
    sv_softness = vec2(depth, sv_in_look.w);

#ifdef SV_POINTS
    sv_emit_point(sprite, drawn);
#else
    sv_emit_corner(sprite, drawn, pixels_per_unit);
#endif

    if (min(sprite.size.x, sprite.size.y) <= 0.0 || sv_is_filtered_out()) {
        gl_Position = SV_NOWHERE;
    }
}
