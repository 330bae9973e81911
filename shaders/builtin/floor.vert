// The square of a studio's floor, or of the window's grid.

// From its UVs to clip space.
uniform mat4 sv_to_clip;

out vec2 sv_uv;

void main() {
    sv_uv = vec2(gl_VertexID >> 1, gl_VertexID & 1);
    gl_Position = sv_to_clip * vec4(sv_uv, 0.0, 1.0);
}
