// Halves a picture by the binomial filter 1 3 3 1, in four bilinear samples.

uniform sampler2D sv_finer;
// The size of one of its texels in UVs.
uniform vec2 sv_texel;

out vec4 sv_result;

void main() {
    vec4 uvs = (2.0 * gl_FragCoord.xyxy + vec4(-0.75, -0.75, 0.75, 0.75)) * sv_texel.xyxy;
    vec4 lower = textureLod(sv_finer, uvs.xy, 0.0) + textureLod(sv_finer, uvs.zy, 0.0);
    vec4 upper = textureLod(sv_finer, uvs.xw, 0.0) + textureLod(sv_finer, uvs.zw, 0.0);
    sv_result = (lower + upper) / 4.0;
}
