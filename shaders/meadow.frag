// Patchy ground: two sizes of noise choose between lush grass and dry.

const vec3 LUSH = vec3(0.6, 0.72, 0.6);
const vec3 DRY = vec3(1.45, 1.25, 0.9);

vec4 shade(Fragment f) {
    float broad = sample_noise(f.position.xz * 0.06).r;
    float fine = sample_noise(f.position.xz * 0.9).r;
    float dryness = smoothstep(0.3, 0.7, broad * 0.6 + fine * 0.4);

    return vec4(f.color.rgb * mix(LUSH, DRY, dryness), f.color.a);
}
