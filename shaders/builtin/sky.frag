// The environment as the background.

flat in mat3 sv_to_direction;
flat in mat3 sv_to_light;
uniform sampler2D sv_panorama;
uniform float sv_level;

out vec4 sv_result;

void main() {
    vec3 direction = normalize(sv_to_direction * vec3(gl_FragCoord.xy, 1.0));

#ifdef SV_PANORAMA
    const float PI = 3.14159265;
    float turn = atan(direction.x, 1e-12 - direction.z) / (2.0 * PI);
    float fall = atan(length(direction.xz), direction.y) / PI;
    vec3 value = textureLod(sv_panorama, vec2(0.5 + turn, fall), sv_level).rgb;
#else
    // The shares of the top, the horizon and the ground, as in asset/environment/procedural.rs.
    float low = 1.0 - max(direction.y, 0.0);
    float top = 1.0 - low * low * low * low;
    float ground = smoothstep(0.0, 0.25, -direction.y);
    vec3 value = vec3(top, 1.0 - top - ground, ground);
#endif

    // Half floats end at 65504.
    sv_result = vec4(min(sv_to_light * value, 16384.0), 1.0);
}
