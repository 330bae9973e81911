// The scene's light, which is linear and premultiplied, with SV_SAMPLES samples a pixel.

#if SV_SAMPLES > 1
uniform sampler2DMS sv_samples;
#else
uniform sampler2D sv_samples;
#endif

// In pixels: how far the picture has been pushed at each.
uniform sampler2D sv_shifts;

// Without multisampling the only sample is 0, which is also the only level.
vec4 sv_sample(ivec2 at, int number) {
#ifdef SV_SHIFTED
    // Each sample rounds the shift differently, so that their mean moves by parts of a pixel.
    vec2 rounding = (vec2(number, (2 * number + number / 2) % SV_SAMPLES) + 0.5) / float(SV_SAMPLES);
    vec2 from = vec2(at) + rounding - texelFetch(sv_shifts, at, 0).xy;
    at = ivec2(clamp(from, vec2(0.0), vec2(textureSize(sv_shifts, 0)) - 0.5));
#endif
    return texelFetch(sv_samples, at, number);
}
