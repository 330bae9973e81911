// The two ways of lighting a surface. All vectors have unit length and point away from it:
// n is the normal, v leads to the eye, l to the light, and h lies half way between v and l.

SV_RELAYED vec3 sv_ambient;
#if SV_LIGHTS > 0
// With w = 0 the direction towards the light, with w = 1 its position.
SV_RELAYED vec4 sv_light_places[SV_LIGHTS];
// The w is 1 over the width of a cone's fading rim.
SV_RELAYED vec4 sv_light_colors[SV_LIGHTS];
// A cone's axis, and the chord from there to its edge on the unit sphere.
SV_RELAYED vec4 sv_light_cones[SV_LIGHTS];
// The x is 1 over the square of the distance at which it has faded to nothing.
uniform vec4 sv_light_ranges[SV_LIGHTS];
#endif

#ifdef SV_SHADOWS
#include "shadows.glsl"
#endif
#ifdef SV_ENVIRONMENT
#include "environment.glsl"
#endif

// The colour of light `number` at `position`, and its direction.
vec3 sv_light(int number, vec3 position, out vec3 direction) {
#if SV_LIGHTS > 0
    vec3 towards = sv_light_places[number].xyz - position * sv_light_places[number].w;
    float distance_squared = max(dot(towards, towards), 1e-30);
    direction = towards * inversesqrt(distance_squared);
    vec3 light = sv_light_colors[number].rgb / distance_squared;

#ifdef SV_RANGES
    // The window that KHR_lights_punctual recommends.
    float reached = distance_squared * sv_light_ranges[number].x;
    light *= clamp(1.0 - reached * reached, 0.0, 1.0);
#endif
#ifdef SV_CONES
    float inside = sv_light_cones[number].w - length(direction + sv_light_cones[number].xyz);
    light *= smoothstep(0.0, 1.0, inside * sv_light_colors[number].w);
#endif
#ifdef SV_SHADOWS
    const int WITH_SHADOWS = SV_SUNS + SV_LAMPS;
    light *= number < WITH_SHADOWS ? sv_visibility[min(number, WITH_SHADOWS - 1)] : 1.0;
#endif
    return light;
#else
    direction = vec3(0.0);
    return vec3(0.0);
#endif
}

// Blinn-Phong.
vec3 sv_phong(vec3 color, vec3 specular, float shininess, vec3 position, vec3 n, vec3 v) {
#ifdef SV_ENVIRONMENT
    vec3 diffuse = sv_irradiance(n);
#else
    vec3 diffuse = sv_ambient;
#endif
    vec3 highlight = vec3(0.0);

    for (int number = 0; number < SV_LIGHTS; number++) {
        vec3 l;
        vec3 light = sv_light(number, position, l);
        float n_dot_l = dot(n, l);
        float n_dot_h = max(dot(n, sv_unit(l + v, n)), 1e-8);

        diffuse += light * max(n_dot_l, 0.0);
        highlight += light * (n_dot_l > 1e-6 ? pow(n_dot_h, shininess) : 0.0);
    }

    return color * diffuse + specular * highlight;
}

// The Trowbridge-Reitz (GGX) distribution of microfacets, times pi. `alpha2` is roughness^4.
float sv_ggx_distribution(float n_dot_h, float alpha2) {
    float denominator = n_dot_h * n_dot_h * alpha2 + (1.0 - n_dot_h * n_dot_h);
    return alpha2 / (denominator * denominator);
}

// Smith's masking and shadowing G, over 4 (n.l) (n.v).
float sv_smith_visibility(float n_dot_l, float n_dot_v, float alpha2) {
    float shadowing = n_dot_l + sqrt(mix(n_dot_l * n_dot_l, 1.0, alpha2));
    float masking = n_dot_v + sqrt(mix(n_dot_v * n_dot_v, 1.0, alpha2));
    return 1.0 / (shadowing * masking);
}

// Schlick's approximation, from the reflectance `f0` at normal incidence.
vec3 sv_schlick_fresnel(vec3 f0, float v_dot_h) {
    return mix(f0, vec3(1.0), pow(max(1.0 - abs(v_dot_h), 1e-6), 5.0));
}

// The share of ambient light that is mirrored. A rough surface gains less at a grazing angle.
vec3 sv_ambient_fresnel(vec3 f0, float roughness, float n_dot_v) {
    vec3 f90 = max(vec3(1.0 - roughness), f0);
    return f0 + (f90 - f0) * pow(1.0 - n_dot_v + 1e-6, 5.0);
}

const vec3 SV_DIELECTRIC_F0 = vec3(0.04);

// The share of light that gets through the coat of a dielectric.
float sv_entering_share(float roughness, vec3 n, vec3 v) {
    float n_dot_v = clamp(abs(dot(n, v)), 1e-4, 1.0);
#ifdef SV_ENVIRONMENT
    return 1.0 - sv_mirrored_share(SV_DIELECTRIC_F0, roughness, n_dot_v).g;
#else
    return 1.0 - sv_ambient_fresnel(SV_DIELECTRIC_F0, roughness, n_dot_v).g;
#endif
}

// The model of the glTF specification, times pi, so that its materials are as bright as the rest.
// The share `transmission` of the light that enters is not scattered, and is left to the caller.
vec3 sv_metallic_roughness(
    vec3 color, float metallic, float roughness, float occlusion, float transmission,
    vec3 position, vec3 n, vec3 v
) {
    vec3 diffuse = color * (1.0 - metallic) * (1.0 - transmission);
    vec3 f0 = mix(SV_DIELECTRIC_F0, color, metallic);

    // A perfect mirror would reflect a point of light into no pixel at all.
    float alpha = max(roughness * roughness, 0.002);
    float alpha2 = alpha * alpha;
    float n_dot_v = clamp(abs(dot(n, v)), 1e-4, 1.0);

#ifdef SV_ENVIRONMENT
    // A metal and a dielectric are mixed as wholes, so that no mix of the two gains or loses light.
    vec3 coat = sv_mirrored_share(SV_DIELECTRIC_F0, roughness, n_dot_v);
    vec3 mirrored = mix(coat, sv_mirrored_share(color, roughness, n_dot_v), metallic);
    vec3 scattered = sv_irradiance(n) * diffuse * (1.0 - coat);
    vec3 sum = occlusion * (scattered + sv_radiance(n, v, roughness) * mirrored);
#else
    vec3 mirrored = sv_ambient_fresnel(f0, roughness, n_dot_v);
    vec3 sum = sv_ambient * occlusion * (diffuse * (1.0 - mirrored) + mirrored);
#endif

    for (int number = 0; number < SV_LIGHTS; number++) {
        vec3 l;
        vec3 light = sv_light(number, position, l);
        vec3 h = sv_unit(l + v, n);
        float n_dot_l = max(dot(n, l), 0.0);
        float n_dot_h = clamp(dot(n, h), 0.0, 1.0);

        float D = sv_ggx_distribution(n_dot_h, alpha2);
        float V = sv_smith_visibility(n_dot_l, n_dot_v, alpha2);
        vec3 F = sv_schlick_fresnel(f0, dot(v, h));
        sum += light * n_dot_l * mix(diffuse, vec3(D * V), F);
    }

    return sum;
}
