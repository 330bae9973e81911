// As screen.vert, with what the sky's fragments need. A varying costs them less than a uniform.

// From a pixel, with a third part of 1, to the direction that it sees in the environment's axes.
uniform mat3 sv_ray;
// From what the fragments read or work out to light.
uniform mat3 sv_tint;

flat out mat3 sv_to_direction;
flat out mat3 sv_to_light;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(corner * 4.0 - 1.0, 1.0, 1.0);
    sv_to_direction = sv_ray;
    sv_to_light = sv_tint;
}
