// The camera. Positions are relative to the eye, along the world's axes.
#include "hooks.glsl"

// Right, up and backwards.
uniform mat3 sv_axes;
// From the camera's axes to clip space.
uniform mat4 sv_projection;
uniform mat4 sv_eye_to_clip;
// The pixels that are drawn along one of the finished picture, which `u_resolution` counts.
uniform float sv_pixel_scale;

// A uniform that every fragment reads. relay.glsl says why it may come another way.
#ifdef SV_RELAYS
#define SV_RELAYED flat in
// The axis that points backwards, and 0 in perspective or else 1.
flat SV_VARYING vec4 sv_lens;
#else
#define SV_RELAYED uniform
#define sv_lens vec4(sv_axes[2], sv_projection[3][3])
#endif

// The artist's hooks, which are linked in under SV_PLACE and SV_SHADE.
void place(inout Vertex v);
vec4 shade(Fragment f);

bool sv_is_perspective() {
    return sv_lens.w == 0.0;
}

// In the pixels that are drawn.
vec2 sv_resolution() {
    return u_resolution * sv_pixel_scale;
}

// A zero vector has no direction, and must not become a NaN.
vec3 sv_unit(vec3 v, vec3 fallback) {
    float size = dot(v, v);
    return size > 0.0 ? v * inversesqrt(size) : fallback;
}

// The direction from a point towards the viewer.
vec3 sv_to_eye(vec3 position) {
    return sv_is_perspective() ? sv_unit(-position, sv_lens.xyz) : sv_lens.xyz;
}
