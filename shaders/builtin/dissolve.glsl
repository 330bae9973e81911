// Eating a surface away.
#include "noise.glsl"

// Nearly even from 0 to 1, so that an amount is the share that lies below it.
float sv_dissolve_noise(vec3 at) {
    // A turn, so that no face of a box lies along the noise's grid.
    const mat3 TURN = mat3(0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6);
    // Of the sum below: the root of (26 / 35)^3 / 12 for one octave, times that of 0.625.
    const float DEVIATION = 0.146;

    vec3 coarse = TURN * at;
    float sum = 0.75 * sv_solid_noise(coarse) + 0.25 * sv_solid_noise(TURN * coarse * 2.7 + 17.0);

    // A logistic curve stands in for the distribution of that sum.
    float z = (sum - 0.5) / DEVIATION;
    return 1.0 / (1.0 + exp(-z * (1.5 + 0.11 * z * z)));
}

// `color` has straight alpha, and `edge_color` has any brightness in it.
vec4 sv_dissolved(vec4 color, vec3 at, float amount, float edge_width, vec4 edge_color) {
    float noise = sv_dissolve_noise(at);
    float step_size = max(fwidth(noise), 1e-4);
    float left = amount >= 1.0 ? -1.0 : noise - amount;

    // The edge grows from nothing, so that a whole surface has none.
    float width = min(edge_width, 4.0 * amount);
    float edge = width > 0.0 ? clamp((width - left) / step_size + 0.5, 0.0, 1.0) : 0.0;
    color.rgb = mix(color.rgb, edge_color.rgb, edge * edge_color.a);

#ifdef SV_BLENDED
    color.a *= amount > 0.0 ? clamp(left / step_size + 0.5, 0.0, 1.0) : 1.0;
#else
    if (left < 0.0) discard;
#endif
    return color;
}
