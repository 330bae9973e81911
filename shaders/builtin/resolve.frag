// The mean of a pixel's samples, for glass to look through.
#include "samples.glsl"

out vec4 sv_result;

void main() {
    vec4 sum = vec4(0.0);
    for (int number = 0; number < SV_SAMPLES; number++) {
        sum += sv_sample(ivec2(gl_FragCoord.xy), number);
    }
    sv_result = sum / float(SV_SAMPLES);
}
