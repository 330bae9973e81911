// A studio's floor, of which only the shadow on it is seen.

uniform sampler2D sv_hidden;
// Half a texel of it, in UVs.
uniform float sv_blur;

in vec2 sv_uv;
out vec4 sv_result;

void main() {
    const float DARKEST = 0.92;

    vec4 uvs = sv_uv.xyxy + vec4(-1.0, -1.0, 1.0, 1.0) * sv_blur;
    float lower = textureLod(sv_hidden, uvs.xy, 0.0).r + textureLod(sv_hidden, uvs.zy, 0.0).r;
    float upper = textureLod(sv_hidden, uvs.xw, 0.0).r + textureLod(sv_hidden, uvs.zw, 0.0).r;
    sv_result = vec4(0.0, 0.0, 0.0, DARKEST * (lower + upper) / 4.0);
}
