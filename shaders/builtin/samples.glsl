// The scene's light, which is linear and premultiplied, with SV_SAMPLES samples a pixel.

#if SV_SAMPLES > 1
uniform sampler2DMS sv_samples;
#else
uniform sampler2D sv_samples;
#endif

// Without multisampling the only sample is 0, which is also the only level.
vec4 sv_sample(ivec2 at, int number) {
    return texelFetch(sv_samples, at, number);
}
