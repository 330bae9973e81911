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
    float inside = sv_square_coverage(offset, vec2(sv_square.z));
#else
    vec2 uv = sv_uv, dx = dFdx(uv), dy = dFdy(uv);
    vec3 position = sv_position;
    vec2 pixels = inversesqrt(max(dx * dx + dy * dy, 1e-14));
    float inside = sv_square_coverage((uv - 0.5) * pixels, pixels);
#endif
    vec2 shift = vec2(0.0);
#ifdef SV_PLACE
    shift = sv_uv_shift;
#endif
    float outline;
    SvCell cell = SvCell(sv_cell_base, sv_cell_more);
    vec4 color = sv_color * sv_picture(kind, sv_value, cell, uv + shift, dx, dy, SV_NEAREST, false, outline);
    color.a *= outline;
    uv = clamp(uv, 0.0, 1.0) + shift;
#ifdef SV_SHADE
    color = shade(Fragment(position + u_camera, sv_normal, uv, color, sv_life, sv_index));
#endif
#ifdef SV_BLENDED
    // A shape's outline has softened its edge already; the square only keeps it out of the padding.
    color.a = SV_FILLS_SQUARE(kind) ? min(color.a, 1.0) * inside : min(color.a, inside);
#endif
#ifdef SV_SOFT_EDGES
    color.a *= sv_soft_fade();
#endif
    SvHit hit = SvHit(sv_object_of(sv_style), sv_index, 0, uv, position, sv_normal);
    sv_finish(color, outline, sv_is_additive(sv_style), 0.5, hit);
}
