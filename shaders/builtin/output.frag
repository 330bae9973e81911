// From the scene's light to the final picture: sRGB, top row first. The light has SV_SUPERSAMPLE
// times as many pixels on a side.
#include "samples.glsl"
#include "tonemap.glsl"

uniform int sv_height;
uniform float sv_exposure;
// The bloom, and the size of a pixel in its UVs.
uniform sampler2D sv_glow;
uniform vec2 sv_glow_scale;

out vec4 sv_result;

vec3 sv_encode_srgb(vec3 light) {
    // A fit to 1.055 x^(1 / 2.4) - 0.055: good to a hundredth of a level, and cheaper than pow.
    vec3 root = sqrt(sqrt(light));
    vec3 curved = (-0.0653951 * root + 0.2810205) * root - 0.5674526;
    curved = ((curved * root + 1.2498206) * root + 0.1634835) * root - 0.0614820;

    return mix(curved, 12.92 * light, lessThanEqual(light, vec3(0.0031308)));
}

// The grey of squares of 16 pixels.
float sv_checkerboard(ivec2 at) {
    return ((at.x ^ at.y) & 16) == 0 ? 0.12 : 0.2;
}

// Each sample is tone mapped by itself. One bright sample would fill a plain mean, and leave an
// edge with stairs.
vec4 sv_resolved(ivec2 at) {
    vec3 glow = vec3(0.0);
#ifdef SV_BLOOM
    glow = textureLod(sv_glow, (vec2(at) + 0.5) * sv_glow_scale, 0.0).rgb;
#endif

    vec4 sum = vec4(0.0);
    for (int number = 0; number < SV_SAMPLES; number++) {
        vec4 light = sv_sample(at, number);
        sum += vec4(sv_tonemap(light.rgb * sv_exposure + glow), clamp(light.a, 0.0, 1.0));
    }
    return sum / float(SV_SAMPLES);
}

// The mean of the scene's pixels that one of the picture covers. It is still premultiplied, so what
// is clear lends no colour.
vec4 sv_averaged(ivec2 at) {
    const int COUNT = SV_SUPERSAMPLE * SV_SUPERSAMPLE;

    vec4 sum = vec4(0.0);
    for (int number = 0; number < COUNT; number++) {
        sum += sv_resolved(at * SV_SUPERSAMPLE + ivec2(number % SV_SUPERSAMPLE, number / SV_SUPERSAMPLE));
    }
    return sum / float(COUNT);
}

// Within half a level of 0, and evenly spread, by the R2 sequence of Roberts. The steps are in
// units of 2^-32, so that whole numbers wrap exactly.
float sv_dither(ivec2 at) {
#ifdef SV_DITHER
    uint phase = uint(at.x) * 3242174889u + uint(at.y) * 2447445414u;
    return (float(phase >> 8) / 16777216.0 - 0.5) * 0.98 / 255.0;
#else
    return 0.0;
#endif
}

// For a program that blends the bytes as they are. `color` is linear and premultiplied.
vec4 sv_for_srgb_blending(vec4 color, ivec2 at) {
    // The very levels of the picture on black. Dividing by an alpha that is rounded already, and no
    // less than any of them, gives each back to half a level.
    vec4 levels = vec4(sv_encode_srgb(color.rgb) + sv_dither(at), color.a);
    levels = floor(clamp(levels, 0.0, 1.0) * 255.0 + 0.5) / 255.0;
#ifndef SV_PREMULTIPLIED
    levels.a = max(sv_peak(levels.rgb), levels.a);
#endif

#if defined(SV_CHECKERBOARD)
    return vec4(levels.rgb + (1.0 - levels.a) * sv_encode_srgb(vec3(sv_checkerboard(at))), 1.0);
#elif defined(SV_PREMULTIPLIED)
    return levels;
#else
    return vec4(levels.rgb / max(levels.a, 1.0 / 255.0), levels.a);
#endif
}

// For one that blends in linear light, and for an opaque picture.
vec4 sv_for_linear_blending(vec4 color, ivec2 at) {
#ifdef SV_TRANSPARENT
    // Additive light covers nothing, so its brightest channel stands in for alpha.
    color.a = max(max(color.r, color.g), max(color.b, color.a));
#ifdef SV_CHECKERBOARD
    color = vec4(color.rgb + (1.0 - color.a) * sv_checkerboard(at), 1.0);
#else
    color.rgb = color.a > 0.5 / 255.0 ? color.rgb / color.a : vec3(0.0);
#endif
#else
    color.a = 1.0;
#endif

    return vec4(sv_encode_srgb(color.rgb) + sv_dither(at), color.a);
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.x, float(sv_height) - gl_FragCoord.y);
#ifdef SV_SRGB_ALPHA
    sv_result = sv_for_srgb_blending(sv_averaged(at), at);
#else
    sv_result = sv_for_linear_blending(sv_averaged(at), at);
#endif
}
