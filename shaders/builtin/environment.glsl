// The light of the environment. Its mipmaps are blurred for ever rougher surfaces.

uniform samplerCube sv_environment;
// From the world's axes to its own, and from its texels to light.
SV_RELAYED mat3 sv_environment_turn;
SV_RELAYED mat3 sv_environment_tint;
// In texels, of its sharpest level.
uniform float sv_environment_side;

const float SV_ROUGHEST_LEVEL = 4.0;

vec3 sv_environment_light(vec3 direction, float level) {
    vec3 texel = textureLod(sv_environment, sv_environment_turn * direction, level).rgb;
    return sv_environment_tint * texel;
}

// The mean of the light that falls on a surface, by the cosine law.
vec3 sv_irradiance(vec3 n) {
    return sv_environment_light(n, SV_ROUGHEST_LEVEL);
}

// What a surface mirrors towards `v`.
vec3 sv_radiance(vec3 n, vec3 v, float roughness) {
    vec3 mirrored = reflect(-v, n);

    // Where a pixel spans many texels, a sharp level would sparkle.
    float spanned = max(length(dFdx(mirrored)), length(dFdy(mirrored))) * sv_environment_side / 2.0;
    float level = max(SV_ROUGHEST_LEVEL * roughness * (2.0 - roughness), log2(spanned + 1e-6) - 0.5);

    // The peak of a rough lobe lies nearer the normal than the mirror's direction.
    float alpha = roughness * roughness;
    return sv_environment_light(mix(mirrored, n, alpha * alpha), level);
}

// The share of even light that is mirrored, for a reflectance of `f0` at normal incidence.
vec3 sv_mirrored_share(vec3 f0, float roughness, float n_dot_v) {
    // Karis's fit (2014) to the scale and the bias of the split sum.
    float smoothness = 1.0 - roughness;
    float grazing = min(smoothness * smoothness, exp2(-9.28 * n_dot_v)) * smoothness
        + 0.0425 - 0.0275 * roughness;
    float scale = 1.04 - 0.572 * roughness - 1.04 * grazing;
    float bias = 1.04 * grazing + 0.022 * roughness - 0.04;

    // Light that bounces between facets is put back as by Turquin (2019), so white loses none.
    return (f0 * scale + bias) * (1.0 + f0 * (1.0 / (scale + bias) - 1.0));
}
