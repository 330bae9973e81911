// The light above the threshold, at half the size. Every sample counts once, so that a small spark
// gives the same glow wherever it is.
#include "samples.glsl"
#include "tonemap.glsl"

uniform float sv_exposure;
uniform float sv_threshold;
uniform ivec2 sv_last_pixel;

out vec4 sv_result;

// By the brightest channel, so that the glow has the light's own hue.
vec3 sv_excess(ivec2 at) {
    vec3 sum = vec3(0.0);
    for (int number = 0; number < SV_SAMPLES; number++) {
        vec3 light = sv_sample(at, number).rgb * sv_exposure;
        sum += light * max(1.0 - sv_threshold / max(sv_peak(light), 1e-20), 0.0);
    }
    return sum;
}

void main() {
    ivec2 first = 2 * ivec2(gl_FragCoord.xy);
    ivec4 block = ivec4(first, min(first + 1, sv_last_pixel));
    vec3 sum = sv_excess(block.xy) + sv_excess(block.zy) + sv_excess(block.xw) + sv_excess(block.zw);
    sv_result = vec4(sum / float(4 * SV_SAMPLES), 0.0);
}
