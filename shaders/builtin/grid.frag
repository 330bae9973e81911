// The window's grid: lines at every tenth of a cell, cell and ten cells, and the two axes.

// In cells: where the square starts within the pattern, and where in the world.
uniform vec4 sv_corner;
// Along a side of the square.
uniform float sv_cells;

in vec2 sv_uv;
out vec4 sv_result;

// Of lines a pixel wide at whole numbers. They fade before they are close enough to shimmer.
float sv_lines(vec2 place) {
    vec2 pixel = fwidth(place);
    vec2 covered = 1.0 - min(abs(fract(place + 0.5) - 0.5) / pixel, 1.0);
    return max(covered.x, covered.y) * (1.0 - smoothstep(0.02, 0.2, max(pixel.x, pixel.y)));
}

void main() {
    const vec3 GREY = vec3(0.3);
    const vec3 X_COLOR = vec3(0.75, 0.1, 0.1);
    const vec3 Z_COLOR = vec3(0.1, 0.25, 0.9);

    vec2 place = sv_corner.xy + sv_uv * sv_cells;
    float lines = max(0.12 * sv_lines(place * 10.0), 0.4 * sv_lines(place));
    vec4 color = vec4(GREY, 1.0) * max(lines, 0.6 * sv_lines(place / 10.0));

    vec2 on_axis = 1.0 - min(abs(sv_corner.zw + sv_uv * sv_cells) / fwidth(place), 1.0);
    color = mix(color, vec4(X_COLOR, 1.0), 0.8 * on_axis.y);
    color = mix(color, vec4(Z_COLOR, 1.0), 0.8 * on_axis.x);

    sv_result = color * (1.0 - smoothstep(0.1, 0.5, distance(sv_uv, vec2(0.5))));
}
