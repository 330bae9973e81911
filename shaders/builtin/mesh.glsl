// What passes from mesh.vert to mesh.frag.
#include "common.glsl"
#include "picture.glsl"

SV_VARYING vec3 sv_position;
SV_VARYING vec3 sv_normal;
SV_VARYING vec4 sv_tangent;
// Both UV sets.
SV_VARYING vec4 sv_uvs;
SV_VARYING vec4 sv_color;
SV_VARYING float sv_life;
flat SV_VARYING int sv_instance;
// In object space.
SV_VARYING vec3 sv_own_position;
// The object's origin, or the particle's.
flat SV_VARYING vec3 sv_middle;
// Of a particle: its colour and what it has dissolved; and its intensity.
flat SV_VARYING vec4 sv_particle;
flat SV_VARYING float sv_intensity;

// Every instance shows the frame that the picture's uniform holds.
#define SV_CHOICE(number) 0u
uniform bool sv_nearest;
#define SV_NEAREST sv_nearest
