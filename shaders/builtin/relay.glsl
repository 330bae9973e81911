// Hands the fragments their uniforms as flat varyings. It is a part of mesh.vert and sprite.vert.
//
// llvmpipe loads a uniform anew for each pixel, but a flat varying once for many. The values are
// the same to the bit. What is declared SV_RELAYED in a fragment shader must be listed here, and
// the linker drops those that a program does not read.

#define SV_RELAY(type, name) uniform type name##_relayed; flat out type name

SV_RELAY(vec4, sv_base_color);
SV_RELAY(vec3, sv_emissive);
SV_RELAY(vec4, sv_finish_values);
SV_RELAY(mat3, sv_color_uv);
SV_RELAY(mat3, sv_normal_uv);
SV_RELAY(mat3, sv_height_uv);
SV_RELAY(mat2, sv_bump);
SV_RELAY(vec4, sv_fog_color);
SV_RELAY(vec2, sv_fog_range);
SV_RELAY(vec3, sv_ambient);
SV_RELAY(mat3, sv_environment_turn);
SV_RELAY(mat3, sv_environment_tint);
#if SV_LIGHTS > 0
SV_RELAY(vec4[SV_LIGHTS], sv_light_places);
SV_RELAY(vec4[SV_LIGHTS], sv_light_colors);
SV_RELAY(vec4[SV_LIGHTS], sv_light_cones);
#endif

void sv_relay() {
    sv_lens = vec4(sv_axes[2], sv_projection[3][3]);
    sv_base_color = sv_base_color_relayed;
    sv_emissive = sv_emissive_relayed;
    sv_finish_values = sv_finish_values_relayed;
    sv_color_uv = sv_color_uv_relayed;
    sv_normal_uv = sv_normal_uv_relayed;
    sv_height_uv = sv_height_uv_relayed;
    sv_bump = sv_bump_relayed;
    sv_fog_color = sv_fog_color_relayed;
    sv_fog_range = sv_fog_range_relayed;
    sv_ambient = sv_ambient_relayed;
    sv_environment_turn = sv_environment_turn_relayed;
    sv_environment_tint = sv_environment_tint_relayed;
#if SV_LIGHTS > 0
    sv_light_places = sv_light_places_relayed;
    sv_light_colors = sv_light_colors_relayed;
    sv_light_cones = sv_light_cones_relayed;
#endif
}
