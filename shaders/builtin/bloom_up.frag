// Doubles the glow of the coarser levels, and adds this level's share to it.

uniform sampler2D sv_own;
uniform sampler2D sv_coarser;
// The size of one of the coarser's texels in UVs.
uniform vec2 sv_texel;
// Of this level, and of the coarser.
uniform vec2 sv_weights;

out vec4 sv_result;

void main() {
    vec4 uvs = (0.5 * gl_FragCoord.xyxy + vec4(-0.5, -0.5, 0.5, 0.5)) * sv_texel.xyxy;
    vec4 lower = textureLod(sv_coarser, uvs.xy, 0.0) + textureLod(sv_coarser, uvs.zy, 0.0);
    vec4 upper = textureLod(sv_coarser, uvs.xw, 0.0) + textureLod(sv_coarser, uvs.zw, 0.0);

    vec4 own = texelFetch(sv_own, ivec2(gl_FragCoord.xy), 0);
    sv_result = own * sv_weights.x + (lower + upper) / 4.0 * sv_weights.y;
}
