// A line around whatever the index picture holds, drawn over the final picture.

uniform usampler2D sv_index;

out vec4 sv_result;

bool sv_is_selected(ivec2 at) {
    return texelFetch(sv_index, clamp(at, ivec2(0), textureSize(sv_index, 0) - 1), 0).r != 0u;
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.x, float(textureSize(sv_index, 0).y) - gl_FragCoord.y);
    if (sv_is_selected(at)) discard;
    const ivec2 AROUND[3] = ivec2[](ivec2(1, 0), ivec2(1, 1), ivec2(2, 0));
    bool is_near = false;
    for (int number = 0; number < 3; number++) {
        ivec2 step = AROUND[number], turned = ivec2(-step.y, step.x);
        is_near = is_near || sv_is_selected(at + step) || sv_is_selected(at - step);
        is_near = is_near || sv_is_selected(at + turned) || sv_is_selected(at - turned);
    }
    if (!is_near) discard;
    sv_result = vec4(1.0, 0.63, 0.16, 1.0);
}
