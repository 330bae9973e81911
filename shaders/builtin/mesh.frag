// The colour of a mesh's surface: its maps, then the lights, then the artist's `shade`.
#include "mesh.glsl"
#include "lighting.glsl"
#include "result.glsl"
#ifdef SV_DISSOLVE
#include "dissolve.glsl"
#endif

SV_RELAYED vec4 sv_base_color;
SV_RELAYED vec3 sv_emissive;
// Specular colour and shininess; or metalness, roughness, the strength of occlusion, and transmission.
SV_RELAYED vec4 sv_finish_values;
uniform bool sv_additive;
uniform float sv_cutoff;
// The object's number, and that of this part's first element.
uniform uvec2 sv_identity;
// The kind and value of a texture that is a frame or a shape.
uniform uvec2 sv_texture;
uniform vec2 sv_uv_scale;
uniform vec2 sv_uv_offset;
// The share of that texture's next frame.
uniform float sv_fade;
// Reveal, brightness, the rim's power, and the strength of distortion.
uniform vec4 sv_effects;
uniform vec4 sv_rim_color;
// The amount, the scale and the edge's width.
uniform vec3 sv_dissolve;
uniform vec4 sv_edge_color;
// From a bump map's slopes to the mesh's tangents, with its strength.
SV_RELAYED mat2 sv_bump;
// All that is opaque, with mipmaps.
uniform sampler2D sv_behind;

// Each matrix holds a UV transform, and in its last cell the UV set.
uniform sampler2D sv_color_map, sv_opacity_map, sv_normal_map, sv_height_map;
SV_RELAYED mat3 sv_color_uv, sv_normal_uv, sv_height_uv;
uniform mat3 sv_opacity_uv;
uniform sampler2D sv_occlusion_map, sv_emissive_map, sv_metal_map, sv_specular_map;
uniform mat3 sv_occlusion_uv, sv_emissive_uv, sv_metal_uv, sv_specular_uv;
uniform sampler2D sv_gloss_map, sv_glass_map;
uniform mat3 sv_gloss_uv, sv_glass_uv;
uniform vec3 sv_specular_tint;

vec2 sv_moved(vec2 uv) {
#ifdef SV_MOVES_UVS
    uv += sv_uv_offset;
#endif
    return uv;
}

vec4 sv_map(sampler2D map, mat3 transform) {
    vec2 uv = transform[2][2] > 0.5 ? sv_uvs.zw : sv_uvs.xy;
    return texture(map, sv_moved((transform * vec3(uv, 1.0)).xy));
}

// 1 if the eye sees the side that the normal `n` points to, and -1 if it sees the other.
float sv_visible_side(vec3 n) {
    float side = 1.0;
#ifdef SV_TWO_SIDES
    side = gl_FrontFacing ? 1.0 : -1.0;
#ifndef SV_WIREFRAME
    // Some files wind their faces against their normals. That shows as an angle of more than 135
    // degrees, whose cosine has a square above a half.
    vec3 face = cross(dFdx(sv_position), dFdy(sv_position));
    float agreement = dot(n, face) * side;
    if (agreement * abs(agreement) < -0.5 * dot(face, face)) {
        side = -side;
    }
#endif
#endif
    return side;
}

// `n`, bent by the normal map or the height map if there is one.
vec3 sv_bumped(vec3 n) {
#if defined(SV_NORMAL_MAP) || defined(SV_HEIGHT_MAP)
    vec3 tangent = sv_unit(sv_tangent.xyz - n * dot(n, sv_tangent.xyz), vec3(0.0));
    vec3 bitangent = cross(n, tangent) * (sv_tangent.w < 0.0 ? -1.0 : 1.0);

#ifdef SV_NORMAL_MAP
    vec3 bump = sv_map(sv_normal_map, sv_normal_uv).xyz * 2.0 - 1.0;
#else
    // A height map is stored as its slopes.
    vec3 bump = vec3(-sv_map(sv_height_map, sv_height_uv).xy, 1.0);
#endif

    n = sv_unit(mat3(tangent, bitangent, n) * vec3(sv_bump * bump.xy, bump.z), n);
#endif
    return n;
}

// With straight alpha, which includes the coverage of a shape's `outline`.
vec4 sv_surface_color(out float outline) {
    vec4 color = sv_base_color;
    outline = 1.0;

#if defined(SV_VERTEX_COLOR) || defined(SV_PLACE) || defined(SV_PARTICLES)
    color *= max(sv_color, 0.0);
#endif

#ifdef SV_COLOR_MAP
    // Texels are premultiplied, so that clear ones do not darken their neighbours.
    vec4 texel = sv_map(sv_color_map, sv_color_uv);
    color *= vec4(texel.rgb / max(texel.a, 1e-6), texel.a);
#endif

#ifdef SV_PICTURE
    bool tiles = any(greaterThan(abs(sv_uv_scale), vec2(1.0)));
#ifdef SV_MOVES_UVS
    tiles = true;
#endif
    vec2 uv = sv_moved(sv_uvs.xy * sv_uv_scale);
    vec4 frame = sv_tiled(sv_texture, uv, sv_nearest, tiles, outline);
#ifdef SV_CROSSFADE
    // A frame with nothing to fade into has no cell after it to read.
    uvec2 next = sv_texture + uvec2(0u, sv_fade > 0.0);
    frame = sv_crossfaded(frame, sv_tiled(next, uv, sv_nearest, tiles, outline), sv_fade);
#endif
    color *= frame;
#endif

#ifdef SV_OPACITY_MAP
    color.a *= sv_map(sv_opacity_map, sv_opacity_uv).r;
#endif

    return vec4(color.rgb, color.a * outline);
}

// What is opaque behind this fragment, premultiplied. A rough surface scatters it.
vec4 sv_seen_through(float roughness) {
    // In picture heights, at a roughness of 1.
    const float WIDEST_BLUR = 0.12;

    float blur = roughness * roughness * WIDEST_BLUR * sv_resolution().y;
    float level = log2(blur + 1e-6);
    vec4 uvs = (gl_FragCoord.xyxy + vec4(-0.5, -0.5, 0.5, 0.5) * blur) / sv_resolution().xyxy;
    vec4 lower = textureLod(sv_behind, uvs.xy, level) + textureLod(sv_behind, uvs.zy, level);
    vec4 upper = textureLod(sv_behind, uvs.xw, level) + textureLod(sv_behind, uvs.zw, level);
    return (lower + upper) / 4.0;
}

float sv_transmission() {
    float transmission = sv_finish_values.w;
#ifdef SV_GLASS_MAP
    transmission *= sv_map(sv_glass_map, sv_glass_uv).r;
#endif
    return transmission;
}

#if defined(SV_GLOSS_MAP) && defined(SV_METALLIC_ROUGHNESS)
// Turns a diffuse `color` and the map of specular and glossiness into metal and roughness. What
// mirrors more than a dielectric is the metal's part of the colour, and what it leaves is diffuse.
void sv_apply_gloss_map(inout vec3 color, out float metallic, inout float roughness) {
    vec4 texel = sv_map(sv_gloss_map, sv_gloss_uv);
    roughness = 1.0 - (1.0 - roughness) * texel.a;

    vec3 curved = pow((texel.rgb + 0.055) / 1.055, vec3(2.4));
    vec3 specular = mix(texel.rgb / 12.92, curved, step(0.04045, texel.rgb)) * sv_specular_tint;
    vec3 metal = clamp((specular - SV_DIELECTRIC_F0) / (1.0 - SV_DIELECTRIC_F0), 0.0, 1.0);
    float most_metal = max(metal.r, max(metal.g, metal.b));

    color = color * (1.0 - most_metal) + metal;
    metallic = most_metal / max(max(color.r, max(color.g, color.b)), 1e-4);
}
#endif

vec3 sv_lit(vec3 color, vec3 n, vec3 to_eye) {
#if defined(SV_PHONG)
    vec3 specular = sv_finish_values.rgb;
    float shininess = sv_finish_values.w;
#ifdef SV_SPECULAR_MAP
    specular *= sv_map(sv_specular_map, sv_specular_uv).rgb;
#endif
    return sv_phong(color, specular, shininess, sv_position, n, to_eye);

#elif defined(SV_METALLIC_ROUGHNESS)
    float metallic = sv_finish_values.x;
    float roughness = sv_finish_values.y;
    float occlusion = 1.0;
#ifdef SV_METAL_MAP
    vec4 texel = sv_map(sv_metal_map, sv_metal_uv);
    metallic *= texel.b;
    roughness *= texel.g;
#endif
#ifdef SV_GLOSS_MAP
    sv_apply_gloss_map(color, metallic, roughness);
#endif
#ifdef SV_OCCLUSION_MAP
    float strength = sv_finish_values.z;
    occlusion = mix(1.0, sv_map(sv_occlusion_map, sv_occlusion_uv).r, strength);
#endif
    float transmission = sv_transmission();
    vec3 lit = sv_metallic_roughness(
        color, metallic, roughness, occlusion, transmission, sv_position, n, to_eye
    );
#ifdef SV_TRANSMISSION
    vec3 passed = color * (1.0 - metallic) * transmission * sv_entering_share(roughness, n, to_eye);
    vec4 behind = sv_seen_through(roughness);
    lit += passed * behind.rgb;
    sv_cover = 1.0 - dot(passed, vec3(1.0 / 3.0)) * (1.0 - behind.a);
    sv_fogged_already = passed * (behind.rgb - sv_fog_color.rgb);
#endif
    return lit;

#else
    return color;
#endif
}

vec3 sv_emitted() {
    vec3 emitted = sv_emissive;
#ifdef SV_EMISSIVE_MAP
    emitted *= sv_map(sv_emissive_map, sv_emissive_uv).rgb;
#endif
#ifdef SV_PARTICLES
    emitted *= sv_particle.rgb;
#endif
    return emitted;
}

// What a scene's material adds to the lit colour, in this order: rim, dissolve and brightness.
vec4 sv_with_effects(vec4 color, vec3 n, vec3 to_eye) {
#ifdef SV_RIM
    float rim = sv_rim_color.a * pow(max(1.0 - abs(dot(n, to_eye)), 1e-6), sv_effects.z);
    color.rgb += sv_rim_color.rgb * rim;
#ifdef SV_BLENDED
    color.a = min(color.a + rim, 1.0);
#endif
#endif

#ifdef SV_DISSOLVE
    float amount = sv_dissolve.x;
    vec3 in_noise = sv_own_position * sv_dissolve.y;
#ifdef SV_PARTICLES
    amount += sv_particle.a;
    in_noise.z += float(sv_instance & 1023) * 3.7;
#endif
    color = sv_dissolved(color, in_noise, amount, sv_dissolve.z, sv_edge_color);
#endif

#ifdef SV_BRIGHTNESS
    color.rgb *= sv_effects.y;
#endif
#ifdef SV_PARTICLES
    color.rgb *= sv_intensity;
#endif
#ifdef SV_REVEAL
    if (sv_effects.x < 1.0 && max(sv_uvs.x, 0.0) >= sv_effects.x) discard;
#endif
    return color;
}

void main() {
    vec3 to_eye = sv_to_eye(sv_position);
    vec3 smooth_normal = sv_unit(sv_normal, to_eye);
#ifdef SV_FACETED
    // Only here is it known which way a posed triangle faces.
    vec3 facet = cross(sv_unit(dFdx(sv_position), to_eye), sv_unit(dFdy(sv_position), to_eye));
    smooth_normal = sv_unit(gl_FrontFacing ? facet : -facet, smooth_normal);
#endif
    float side = sv_visible_side(smooth_normal);
    vec3 n = sv_bumped(smooth_normal) * side;
#ifdef SV_SHADOWS
    sv_find_shadows(sv_position, smooth_normal * side);
#endif

    float outline;
    vec4 color = sv_surface_color(outline);
    color.rgb = sv_lit(color.rgb, n, to_eye) + sv_emitted();
    color = sv_with_effects(color, n, to_eye);
#ifdef SV_DISTORTS
    sv_push_away(sv_position, sv_middle, sv_effects.w);
#endif
#ifdef SV_SHADE
    color = shade(Fragment(sv_position + u_camera, n, sv_uvs.xy, color, sv_life, sv_instance));
#endif

#if defined(SV_CASTS) && defined(SV_TRANSMISSION)
    if (sv_transmission() > 0.5) discard;
#endif

    int element = 0;
#if defined(SV_PARTICLES)
    element = sv_instance;
#elif defined(SV_INDEX)
    element = int(sv_identity.y) + sv_run_start.x;
#endif
    SvHit hit = SvHit(sv_identity.x, element, sv_instance, sv_uvs.xy, sv_position, n);
    sv_finish(color, outline, sv_additive, sv_cutoff, hit);
}
