// The scene's light, which is linear and premultiplied, with SV_SAMPLES samples a pixel.

#if SV_SAMPLES > 1
#define SV_SAMPLED sampler2DMS
#else
#define SV_SAMPLED sampler2D
#endif

uniform SV_SAMPLED sv_samples;

#ifdef SV_SHIFTED
// Of what is opaque.
uniform SV_SAMPLED sv_sample_depths;
// In pixels: how far the picture has been pushed at each.
uniform sampler2D sv_shifts;
// Sums over all that pushes a pixel: of 1 - depth times the length of the push, and of that length.
uniform sampler2D sv_haze_depths;

// The mean depth of the haze at a pixel, or the farthest where there is none.
float sv_haze_depth_at(ivec2 at) {
    vec2 sums = texelFetch(sv_haze_depths, at, 0).xy;
    return 1.0 - sums.x / max(sums.y, 1e-30);
}

// The pixel whose sample has moved to `at`. What is in front of the haze neither moves nor is copied.
ivec2 sv_source(ivec2 at, int number) {
    // A few steps of a 24-bit depth.
    const float SLACK = 4e-7;

    // Each sample rounds the shift differently, so that their mean moves by parts of a pixel.
    vec2 rounding = (vec2(number, (2 * number + number / 2) % SV_SAMPLES) + 0.5) / float(SV_SAMPLES);
    vec2 place = vec2(at) + rounding - texelFetch(sv_shifts, at, 0).xy;
    ivec2 from = ivec2(clamp(place, vec2(0.0), vec2(textureSize(sv_shifts, 0)) - 0.5));

    // What lies behind the haze at its own pixel is not in front of it, however the haze curves.
    float haze = min(sv_haze_depth_at(at), sv_haze_depth_at(from));
    float own = texelFetch(sv_sample_depths, at, number).r;
    float other = texelFetch(sv_sample_depths, from, number).r;
    return min(own, other) < haze - SLACK ? at : from;
}
#endif

// Without multisampling the only sample is 0, which is also the only level.
vec4 sv_sample(ivec2 at, int number) {
#ifdef SV_SHIFTED
    at = sv_source(at, number);
#endif
    return texelFetch(sv_samples, at, number);
}
