// Water: rings spread from where the drops land, and bend the sky, the lamp and the light on the
// bottom.

uniform vec4 u_deep;
uniform vec4 u_shallow;
uniform vec3 u_lamp;
// The colours of the scene's `Sky`.
uniform vec3 u_top;
uniform vec3 u_horizon;

const vec3 LAMP_COLOR = vec3(2.5, 1.8, 1.1);

// What a `Sky` shows in a direction above the horizon.
vec3 sky(vec3 direction) {
    return mix(u_top, u_horizon, pow(1.0 - clamp(direction.y, 0.0, 1.0), 4.0));
}

// The height of the surface.
float waves(vec2 at) {
    float chop = sample_noise(at * 0.23 + u_time * 0.03).r
        + sample_noise(at.yx * 0.31 - u_time * 0.04).r;
    float rings = sin(length(at) * 19.0 - u_time * 5.0 + chop * 7.0);
    return 0.035 * chop + 0.005 * rings;
}

vec3 wave_normal(vec2 at) {
    const float STEP = 0.02;
    float here = waves(at);
    float fall_along_x = here - waves(at + vec2(STEP, 0.0));
    float fall_along_z = here - waves(at + vec2(0.0, STEP));
    return normalize(vec3(fall_along_x, STEP, fall_along_z));
}

// What shows through the surface.
vec3 water(vec2 at, vec3 normal) {
    // Bright threads where two drifting patterns agree, as light focused by the waves.
    vec2 bottom = (at + normal.xz * 0.25) * 0.2;
    float first = sample_noise(bottom + u_time * 0.02).r;
    float second = sample_noise(bottom.yx - u_time * 0.025).r;
    float threads = pow(1.0 - abs(first - second), 14.0);

    float glow = exp(-0.28 * dot(at, at));
    return mix(u_deep.rgb, u_shallow.rgb, glow * (0.55 + 0.7 * threads));
}

vec4 shade(Fragment f) {
    vec2 at = f.position.xz;
    vec3 normal = wave_normal(at);
    vec3 view = normalize(f.position - u_camera);
    vec3 mirrored = reflect(view, normal);

    // Schlick's approximation: the flatter the view, the more of the sky is mirrored.
    float fresnel = 0.03 + 0.97 * pow(1.0 - max(dot(-view, normal), 0.0), 5.0);
    vec3 color = mix(water(at, normal), sky(mirrored), fresnel);

    float glint = pow(max(dot(mirrored, normalize(u_lamp - f.position)), 0.0), 220.0);
    return vec4(color + LAMP_COLOR * glint, 1.0);
}
