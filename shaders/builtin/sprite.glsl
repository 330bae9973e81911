// What passes from sprite.vert to sprite.frag. The linker drops what a program does not read.
#include "common.glsl"
#include "picture.glsl"

// Along a ribbon, colour and life change within a segment.
#ifdef SV_RIBBONS
#define SV_ALONG SV_VARYING
#else
#define SV_ALONG flat SV_VARYING
#endif

SV_ALONG vec4 sv_color;
// The bits that the functions below read.
flat SV_VARYING uint sv_style;
// The cell, or the bits of the shape's number.
flat SV_VARYING uint sv_value;
// The fields of its SvCell.
flat SV_VARYING ivec4 sv_cell_fields;
// The depth of its centre, and the distance over which it fades.
flat SV_VARYING vec2 sv_softness;
flat SV_VARYING vec3 sv_normal;
SV_ALONG float sv_life;
flat SV_VARYING int sv_index;
// The frame of each of the artist's varying textures.
flat SV_VARYING uvec4 sv_choices;

#ifdef SV_POINTS
// Its centre and size in pixels.
flat SV_VARYING vec3 sv_square;
flat SV_VARYING vec3 sv_position;
#else
SV_VARYING vec2 sv_uv;
// What `place` added to the UVs.
flat SV_VARYING vec2 sv_uv_shift;
SV_VARYING vec3 sv_position;
// Its centre, or the nearest point of a ribbon's middle line.
SV_ALONG vec3 sv_middle;
// Half its longer side, the strength of its distortion, the share of its next frame, and 1 if its
// picture repeats.
flat SV_VARYING vec4 sv_extras;
// The amount, the scale and the edge's width.
flat SV_VARYING vec3 sv_dissolve;
flat SV_VARYING vec4 sv_edge_color;
// Across a ribbon: a share of the way times the width, that width, and the v of its two sides.
// Dividing the first two keeps a picture straight on a segment that narrows.
SV_VARYING vec4 sv_across;
#endif

// Facings. Number 1 turns towards the eye.
const uint SV_SCREEN = 0u;
const uint SV_UPRIGHT = 2u;
const uint SV_LYING = 3u;

uint sv_object_of(uint style) { return style & 0x3ffffu; }
int sv_kind_of(uint style) { return int(style >> 18 & 15u); }
uint sv_facing_of(uint style) { return style >> 22 & 3u; }
bool sv_in_pixels(uint style) { return (style >> 24 & 1u) != 0u; }
bool sv_is_additive(uint style) { return (style >> 25 & 1u) != 0u; }
bool sv_is_nearest(uint style) { return (style >> 26 & 1u) != 0u; }
bool sv_is_pickable(uint style) { return (style >> 27 & 1u) != 0u; }
bool sv_is_segment(uint style) { return (style >> 30 & 1u) != 0u; }
vec2 sv_mirror_of(uint style) { return 1.0 - 2.0 * vec2(style >> 28 & 1u, style >> 29 & 1u); }

#define SV_CHOICE(number) sv_choices[number]
#define SV_NEAREST sv_is_nearest(sv_style)

// Pixels per world unit at a depth.
float sv_pixels_per_unit(float depth) {
    return sv_projection[1][1] * sv_resolution().y * 0.5 / (sv_is_perspective() ? depth : 1.0);
}
