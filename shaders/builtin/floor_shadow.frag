// How much of the sky is hidden from each point of a studio's floor, by what stands above it.

// Seen from below: how high the lowest surface is, in widths of the floor. It is 1 where none is.
uniform sampler2D sv_heights;
uniform float sv_side;

out vec4 sv_result;

const int SV_RINGS = 12;
const int SV_SPOKES = 20;
// In widths of the floor.
const float SV_REACH = 0.3;
// Even what touches the floor has a soft rim.
const float SV_LOWEST = 0.008;

// The share of the sky, by the cosine law, within `radius` of straight up at this height.
float sv_disc_share(float radius, float height) {
    return radius * radius / (radius * radius + height * height);
}

void main() {
    const float TURN = 6.2831853;
    const float GOLDEN = 0.618034;
    vec2 here = gl_FragCoord.xy / sv_side;

    // The rings grow wider outwards, as what lies there counts for less.
    float hidden = 0.0;
    for (int ring = 0; ring < SV_RINGS; ring++) {
        vec3 radii = (float(ring) + vec3(0.0, 0.5, 1.0)) / float(SV_RINGS);
        radii = radii * radii * SV_REACH;

        for (int spoke = 0; spoke < SV_SPOKES; spoke++) {
            float angle = TURN * (float(spoke) + GOLDEN * float(ring)) / float(SV_SPOKES);
            vec2 there = here + radii.y * vec2(cos(angle), sin(angle));
            float stored = textureLod(sv_heights, there, 0.0).r;

            float height = stored + SV_LOWEST;
            float share = sv_disc_share(radii.z, height) - sv_disc_share(radii.x, height);
            hidden += stored < 1.0 ? share : 0.0;
        }
    }

    float rim = 1.0 - smoothstep(0.3, 0.5, distance(here, vec2(0.5)));
    sv_result = vec4(rim * hidden / float(SV_SPOKES));
}
