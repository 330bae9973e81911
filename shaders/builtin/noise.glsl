// Value noise: an even random number from 0 to 1 at each whole point, mixed smoothly between them.

vec4 sv_scrambled(uvec4 keys) {
    keys = (keys ^ keys >> 15) * 0x85ebca6bu;
    keys = (keys ^ keys >> 13) * 0xc2b2ae35u;
    return vec4(keys >> 8) / 16777216.0;
}

// Large odd numbers, so that a step along each axis leads to an unrelated key.
const uvec3 SV_STRIDES = uvec3(0x9e3779b1u, 0x7feb352du, 0x846ca68bu);

// `seed` chooses among all such noises.
float sv_noise(vec2 at, uint seed) {
    uvec2 keys = uvec2(ivec2(floor(at))) * SV_STRIDES.xy;
    uvec4 corners = uvec4(0u, SV_STRIDES.x, SV_STRIDES.y, SV_STRIDES.x + SV_STRIDES.y);
    vec4 values = sv_scrambled(corners + keys.x + keys.y + seed * SV_STRIDES.z);

    vec2 share = smoothstep(0.0, 1.0, fract(at));
    vec2 sides = mix(values.xy, values.zw, share.y);
    return mix(sides.x, sides.y, share.x);
}

float sv_solid_noise(vec3 at) {
    uint layer = uint(int(floor(at.z)));
    return mix(sv_noise(at.xy, layer), sv_noise(at.xy, layer + 1u), smoothstep(0.0, 1.0, fract(at.z)));
}
