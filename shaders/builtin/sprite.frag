// The colour of a billboard, a point, a particle or a ribbon.
#include "sprite.glsl"
#include "result.glsl"
#ifdef SV_DISSOLVE
#include "dissolve.glsl"
#endif
#ifdef SV_LIT
#include "lighting.glsl"
#endif

// The depth buffer after everything opaque.
uniform sampler2D sv_opaque_depth;

const float SV_SPRITE_CUTOFF = 0.5;

// How far in front of the eye a value of the depth buffer lies.
float sv_linear_depth(float stored) {
    float z = 2.0 * stored - 1.0;
    float scale = sv_projection[2][2];
    float shift = sv_projection[3][2];
    return sv_is_perspective() ? shift / (z + scale) : (shift - z) / scale;
}

// Falls to 0 as the sprite's centre comes up to the opaque surface behind this pixel. What does not
// face the camera goes by the fragment's own `position`.
float sv_soft_fade(vec3 position) {
    vec2 pixel = gl_FragCoord.xy;
#ifdef SV_INDEX
    pixel -= sv_pixel_offset;
#endif
    float stored = texelFetch(sv_opaque_depth, ivec2(pixel), 0).r;

    float depth = sv_softness.x;
#if defined(SV_RIBBONS) || defined(SV_FLAT)
    if (sv_is_segment(sv_style) || sv_facing_of(sv_style) == SV_LYING) {
        depth = -dot(position, sv_axes[2]);
    }
#endif
    float gap = sv_linear_depth(stored) - depth;
    bool fades = sv_softness.y > 0.0 && stored < 1.0;
    return fades ? clamp(gap / sv_softness.y, 0.0, 1.0) : 1.0;
}

// Where a fragment lies on its sprite.
struct SvSpot {
    vec2 uv;
    // The changes of `uv` to the next pixels.
    vec2 dx;
    vec2 dy;
    // Relative to the eye.
    vec3 position;
    // The share of the pixel inside the sprite's rectangle.
    float inside;
};

SvSpot sv_spot() {
    SvSpot spot;
#ifdef SV_POINTS
    vec2 offset = gl_FragCoord.xy - sv_square.xy;
    spot.dx = vec2(1.0 / sv_square.z, 0.0);
    spot.dy = -spot.dx.yx;
    spot.uv = 0.5 + offset.x * spot.dx + offset.y * spot.dy;
    spot.position = sv_position + sv_axes * vec3(offset / sv_pixels_per_unit(sv_softness.x), 0.0);
    spot.inside = sv_square_coverage(offset, vec2(sv_square.z));
#else
    spot.uv = sv_uv;
#ifdef SV_RIBBONS
    if (sv_is_segment(sv_style)) {
        spot.uv.y = mix(sv_across.z, sv_across.w, clamp(sv_across.x / max(sv_across.y, 1e-20), 0.0, 1.0));
    }
#endif
    spot.dx = dFdx(spot.uv);
    spot.dy = dFdy(spot.uv);
    spot.position = sv_position;
    vec2 pixels = inversesqrt(max(spot.dx * spot.dx + spot.dy * spot.dy, 1e-14));
    spot.inside = sv_square_coverage((sv_uv - 0.5) * pixels, pixels);
#endif
#ifdef SV_RIBBONS
    // A segment has no padding, since it shares its ends with its neighbours.
    spot.inside = sv_is_segment(sv_style) ? 1.0 : spot.inside;
#endif
    return spot;
}

// Moves a spot to the middle of its pixel of the finished picture. An image or a text that was made
// for those pixels would blur if it were magnified and then averaged.
void sv_coarsen(inout SvSpot spot) {
    vec2 middle = (floor(gl_FragCoord.xy / sv_pixel_scale) + 0.5) * sv_pixel_scale;
    spot.uv += mat2(spot.dx, spot.dy) * (middle - gl_FragCoord.xy);
    spot.dx *= sv_pixel_scale;
    spot.dy *= sv_pixel_scale;
}

#ifdef SV_LIT
// The light on a soft ball that fills the sprite. It reaches part of the way round to the far side.
vec3 sv_ball_light(vec3 position) {
    const float WRAP = 0.6;

    float radius = max(sv_extras.x, 1e-20);
    vec3 aside = (position - sv_middle) / radius;
    vec3 n = normalize(aside + sv_normal * sqrt(max(1.0 - dot(aside, aside), 0.04)));
#ifdef SV_ENVIRONMENT
    vec3 sum = sv_irradiance(n);
#else
    vec3 sum = sv_ambient;
#endif

#if SV_LIGHTS > 0
#ifdef SV_SHADOWS
    for (int light = 0; light < SV_SUNS + SV_LAMPS; light++) {
        vec4 place = sv_light_places[light];
        vec3 l = sv_unit(place.xyz - position * place.w, n);
        // One that casts a shadow must not stand in it.
        vec3 probe = position;
#ifndef SV_BLENDED
        probe += l * radius * 1.1;
#endif
        vec3 plane = l;
#ifdef SV_FLAT
        // A flat one may lie on a floor, which must not shadow it. Light reaches both its sides.
        if (sv_facing_of(sv_style) == SV_LYING) {
            plane = dot(sv_normal, l) < 0.0 ? -sv_normal : sv_normal;
#ifndef SV_BLENDED
            probe = position + l * sv_flat_clearance(light, position);
#endif
        }
#endif
        sv_visibility[light] = 1.0 - sv_shadow(light, probe, plane);
    }
#endif

    for (int light = 0; light < SV_LIGHTS; light++) {
        // A lamp within the ball is no brighter than one half way to its skin.
        vec4 place = sv_light_places[light];
        vec3 ray = place.xyz - position * place.w;
        float nearness = min(dot(ray, ray) / max(0.25 * radius * radius * place.w, 1e-30), 1.0);

        vec3 l;
        vec3 color = sv_light(light, position, l);
        sum += color * nearness * max((dot(n, l) + WRAP) / (1.0 + WRAP), 0.0);
    }
#endif
    return sum;
}
#endif

void main() {
    int kind = sv_kind_of(sv_style);
    SvSpot spot = sv_spot();
    if (SV_HAS_CELL(kind) && sv_pixel_scale > 1.0 && sv_in_pixels(sv_style)) {
        sv_coarsen(spot);
    }

    vec2 shift = vec2(0.0);
#ifdef SV_PLACE
    shift = sv_uv_shift;
#endif

    vec2 at = spot.uv + shift;
    bool repeats = false;
#ifdef SV_RIBBONS
    repeats = sv_extras.w > 0.5;
    at = repeats ? fract(at) : at;
#endif

    float outline;
    SvCell cell = SvCell(sv_cell_fields.xy, sv_cell_fields.z, sv_cell_fields.w);
    vec4 color = sv_picture(kind, sv_value, cell, at, spot.dx, spot.dy, SV_NEAREST, repeats, outline);
#ifdef SV_CROSSFADE
    if (sv_extras.z > 0.0) {
        SvCell next = sv_cell(sv_value + 1u);
        vec4 coming = sv_picture(kind, 0u, next, at, spot.dx, spot.dy, SV_NEAREST, repeats, outline);
        color = sv_crossfaded(color, coming, sv_extras.z);
    }
#endif
    color *= sv_color;
    color.a *= outline;

    // The padding lies outside 0 to 1.
    vec2 uv = (repeats ? spot.uv : clamp(spot.uv, 0.0, 1.0)) + shift;
#ifdef SV_LIT
    color.rgb *= sv_ball_light(spot.position);
#endif
#ifdef SV_DISSOLVE
    vec3 in_noise = vec3(spot.uv * sv_dissolve.y, float(sv_index & 1023) * 3.7);
    color = sv_dissolved(color, in_noise, sv_dissolve.x, sv_dissolve.z, sv_edge_color);
#endif
#ifdef SV_DISTORTS
    sv_push_away(spot.position, sv_middle, sv_extras.y);
#endif
#ifdef SV_SHADE
    color = shade(Fragment(spot.position + u_camera, sv_normal, uv, color, sv_life, sv_index));
#endif

#ifdef SV_BLENDED
    // A shape's outline has softened its edge already; the square only keeps it out of the padding.
    color.a = SV_FILLS_SQUARE(kind) ? min(color.a, 1.0) * spot.inside : min(color.a, spot.inside);
#endif
#ifdef SV_SOFT_EDGES
    color.a *= sv_soft_fade(spot.position);
#endif

    SvHit hit = SvHit(sv_object_of(sv_style), sv_index, 0, uv, spot.position, sv_normal);
    sv_finish(color, outline, sv_is_additive(sv_style), SV_SPRITE_CUTOFF, hit);
}
