#include "sprite.glsl"
#include "result.glsl"

// The depth buffer after everything opaque.
uniform sampler2D sv_opaque_depth;

float sv_soft_fade() {
    vec2 pixel = gl_FragCoord.xy;
#ifdef SV_INDEX
    pixel -= sv_pixel_offset;
#endif
    float stored = texelFetch(sv_opaque_depth, ivec2(pixel), 0).r;
    float z = 2.0 * stored - 1.0, scale = sv_projection[2][2], shift = sv_projection[3][2];
    float surface = sv_is_perspective() ? shift / (z + scale) : (shift - z) / scale;
    return sv_softness.y > 0.0 && stored < 1.0 ? clamp((surface - sv_softness.x) / sv_softness.y, 0.0, 1.0) : 1.0;
}

void main() {
    int kind = sv_kind_of(sv_style);
#ifdef SV_POINTS
    vec2 offset = gl_FragCoord.xy - sv_square.xy;
    vec2 dx = vec2(1.0 / sv_square.z, 0.0), dy = -dx.yx;
    vec2 uv = 0.5 + offset.x * dx + offset.y * dy;
    vec3 position = sv_position + sv_axes * vec3(offset / sv_pixels_per_unit(sv_softness.x), 0.0);
#else
    vec2 uv = sv_uv, dx = dFdx(uv), dy = dFdy(uv);
    vec3 position = sv_position;
#endif
    vec2 pixel = max(2.0 * sqrt(dx * dx + dy * dy), 1e-7);
#ifdef SV_POINTS
    pixel = 2.0 * dx.xx;
#endif
    float inside = sv_square_coverage(2.0 * uv - 1.0, pixel);
    vec2 shift = vec2(0.0);
#ifdef SV_PLACE
    shift = sv_uv_shift;
#endif
    float outline;
    SvCell cell = SvCell(sv_cell_base, sv_cell_more);
    vec4 color = sv_color * sv_picture(kind, sv_value, cell, uv + shift, dx, dy, sv_is_nearest(sv_style), false, outline);
    color.a *= outline;
    uv = clamp(uv, 0.0, 1.0) + shift;
#ifdef SV_SHADE
    color = shade(Fragment(position + u_camera, sv_normal, uv, color, sv_life, sv_index));
#endif
#ifdef SV_BLENDED
    // A shape's outline has softened its edge already; the square only keeps it out of the padding.
    bool is_square = SV_IS(kind, SV_SQUARE) || SV_IS(kind, SV_CELL) || SV_IS(kind, SV_TEXT);
    color.a = is_square ? min(color.a, 1.0) * inside : min(color.a, inside);
#endif
#ifdef SV_SOFT_EDGES
    color.a *= sv_soft_fade();
#endif
    sv_finish(color, outline, sv_is_additive(sv_style), 0.5, SvHit(sv_object_of(sv_style), sv_index, 0, uv, position, sv_normal));
}
