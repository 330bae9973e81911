// From linear light of any brightness to linear light from 0 to 1.

float sv_peak(vec3 light) {
    return max(light.r, max(light.g, light.b));
}

// The Khronos PBR Neutral tone mapper, with the symbols of its specification.
vec3 sv_neutral(vec3 light) {
    const float F90 = 0.04;
    const float KS = 0.8 - F90;
    const float KD = 0.15;

    float x = min(min(light.r, min(light.g, light.b)), 2.0 * F90);
    vec3 lowered = light - (x - x * x / (4.0 * F90));

    // Below KS this p makes p_n equal to it and g equal to 1, which leaves the colour as it is.
    float p = max(sv_peak(lowered), KS);
    float p_n = 1.0 - (1.0 - KS) * (1.0 - KS) / (p + 1.0 - 2.0 * KS);
    float g = 1.0 / (KD * (p - p_n) + 1.0);
    return mix(vec3(p_n), lowered * (p_n / p), g);
}

// Bright light spills into the other channels. Each then takes an S-curve that keeps middle grey.
vec3 sv_filmic(vec3 light) {
    const float SPILL = 64.0;
    const float TOE = 0.2;
    const float GREY = 0.18;
    const float SHOULDER = (GREY + TOE) * (1.0 - GREY);

    float peak = sv_peak(light);
    vec3 spilt = mix(light, vec3(peak), peak / (peak + SPILL));
    vec3 rise = spilt * (spilt + TOE);
    return rise / (rise + SHOULDER);
}

vec3 sv_tonemap(vec3 light) {
    // Its square must not overflow.
    const float BRIGHTEST = 1e9;
#if defined(SV_NEUTRAL)
    return sv_neutral(clamp(light, 0.0, BRIGHTEST));
#elif defined(SV_FILMIC)
    return sv_filmic(clamp(light, 0.0, BRIGHTEST));
#else
    return clamp(light, 0.0, 1.0);
#endif
}
