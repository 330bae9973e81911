// From premultiplied linear light to the final picture: straight alpha, sRGB, top row first.

#if SV_SAMPLES > 1
uniform sampler2DMS sv_light;
#else
uniform sampler2D sv_light;
#endif
uniform int sv_height;

out vec4 sv_result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.x, float(sv_height) - gl_FragCoord.y);
    vec4 color = vec4(0.0);
    // Each sample is clamped before the mean, or a bright edge would not be smoothed.
    for (int number = 0; number < SV_SAMPLES; number++) color += clamp(texelFetch(sv_light, at, number), 0.0, 1.0);
    color /= float(SV_SAMPLES);
#ifdef SV_TRANSPARENT
    // Additive light covers nothing, so its brightest channel stands in for alpha.
    color.a = max(max(color.r, color.g), max(color.b, color.a));
#ifdef SV_CHECKERBOARD
    color = vec4(color.rgb + (1.0 - color.a) * (((at.x ^ at.y) & 16) == 0 ? 0.12 : 0.2), 1.0);
#else
    color.rgb = color.a > 0.5 / 255.0 ? color.rgb / color.a : vec3(0.0);
#endif
#else
    color.a = 1.0;
#endif
    // A fit to 1.055 x^(1 / 2.4) - 0.055, good to a hundredth of a level, and much cheaper than pow.
    vec3 root = sqrt(sqrt(color.rgb));
    vec3 curved = (-0.0653951 * root + 0.2810205) * root - 0.5674526;
    curved = ((curved * root + 1.2498206) * root + 0.1634835) * root - 0.0614820;
    sv_result = vec4(mix(curved, 12.92 * color.rgb, lessThanEqual(color.rgb, vec3(0.0031308))), color.a);
}
