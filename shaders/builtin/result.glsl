// Where a fragment goes: into the picture; with SV_INDEX, into the index picture; or, with SV_CASTS,
// into the depth of a shadow map.

#ifdef SV_INDEX
layout(location = 0) out uint sv_object;
layout(location = 1) out uvec4 sv_detail;
layout(location = 2) out uvec4 sv_point;
layout(location = 3) out uvec4 sv_direction;
#elif !defined(SV_CASTS)
layout(location = 0) out vec4 sv_result;
#ifdef SV_DISTORTS
// As `sv_haze_depths` in samples.glsl.
layout(location = 1) out vec4 sv_haze_depth;
#endif
#endif

// Its alpha is how much it hides at its thickest.
SV_RELAYED vec4 sv_fog_color;
// Where it starts, and 1 over the distance from there to where it is thickest.
SV_RELAYED vec2 sv_fog_range;

// The alpha of an opaque fragment. It is less for glass with nothing behind it.
float sv_cover = 1.0;
// What glass lets through has its fog already. This is that light, less the same share of the fog's
// colour: what the thickest fog must give back, so that only the rest of the glass is fogged.
vec3 sv_fogged_already = vec3(0.0);

#ifdef SV_DISTORTS
// In pixels: how far this fragment moves the picture where its alpha is 1.
vec2 sv_push = vec2(0.0);
// How the depth changes from one pixel to the next.
vec2 sv_depth_slope = vec2(0.0);

vec2 sv_on_screen(vec3 position) {
    vec4 clip = sv_eye_to_clip * vec4(position, 1.0);
    return 0.5 * sv_resolution() * clip.xy / max(clip.w, 1e-6);
}

// `strength` is in picture heights. The push eases off near `middle`, so the picture cannot fold.
void sv_push_away(vec3 position, vec3 middle, float strength) {
    vec2 away = sv_on_screen(position) - sv_on_screen(middle);
    float pixels = strength * sv_resolution().y;
    sv_push = away * pixels / max(length(away), 2.0 * abs(pixels) + 1e-6);
    sv_depth_slope = vec2(dFdx(gl_FragCoord.z), dFdy(gl_FragCoord.z));
}
#endif

// What the index picture keeps of a fragment. Its position is relative to the eye.
struct SvHit {
    uint object;
    int element;
    int instance;
    vec2 uv;
    vec3 position;
    vec3 normal;
};

// A blended fragment that is fainter than this cannot be picked.
const float SV_FAINTEST_PICK = 0.1;
// Half floats end at 65504, and an infinity would turn into a NaN when blended.
const float SV_BRIGHTEST = 16384.0;

// `color` has straight alpha. `outline` is the coverage of a shape, which `color.a` includes.
void sv_finish(vec4 color, float outline, bool additive, float cutoff, SvHit hit) {
#ifdef SV_SHADE
    color = mix(color, vec4(0.0), isnan(color));
#endif
    color = clamp(color, vec4(0.0), vec4(vec3(SV_BRIGHTEST), 1.0));

#ifdef SV_CUTOUT
    if (color.a < cutoff * outline) discard;
#endif
#if !defined(SV_BLENDED) && !defined(SV_ALPHA_TO_COVERAGE)
    if (outline < 0.5) discard;
#endif
#if defined(SV_BLENDED) && defined(SV_INDEX)
    if (color.a < SV_FAINTEST_PICK) discard;
#endif
#if defined(SV_BLENDED) && defined(SV_CASTS)
    if (color.a < 0.5) discard;
#endif

#ifdef SV_FOG
    float fog = clamp((length(hit.position) - sv_fog_range.x) * sv_fog_range.y, 0.0, 1.0);
#endif
#if defined(SV_FOG) && (defined(SV_MULTIPLIES) || defined(SV_DISTORTS))
    color.a *= 1.0 - fog * sv_fog_color.a;
#elif defined(SV_FOG)
    // Added light covers nothing, and what is behind it has its fog already.
    color.rgb = mix(color.rgb, additive ? vec3(0.0) : sv_fog_color.rgb, fog * sv_fog_color.a);
#ifdef SV_TRANSMISSION
    color.rgb = max(color.rgb + sv_fogged_already * fog * sv_fog_color.a, 0.0);
#endif
#endif

#if defined(SV_INDEX)
    // Zero is the background.
    sv_object = hit.object + 1u;
    sv_detail = uvec4(hit.element, hit.instance, floatBitsToUint(hit.uv));
    sv_point = uvec4(floatBitsToUint(hit.position), 0u);
    sv_direction = uvec4(floatBitsToUint(hit.normal), 0u);
#elif defined(SV_CASTS)
#elif defined(SV_DISTORTS)
    // With no alpha, shifts add up.
    vec2 shift = sv_push * color.a;
    sv_result = vec4(shift, 0.0, 0.0);

    // Haze that lies on a floor fetches nearer parts of that floor, so its plane is followed to
    // there, and one pixel farther for the samples.
    float rise = max(dot(shift, sv_depth_slope), 0.0) + dot(abs(sv_depth_slope), vec2(1.0));
    sv_haze_depth = vec4(1.0 - gl_FragCoord.z + rise, 1.0, 0.0, 0.0) * length(shift);
#elif defined(SV_BLENDED)
    // Premultiplied, so that additive and covering sprites can share a draw call.
    sv_result = vec4(color.rgb * color.a, additive ? 0.0 : color.a * sv_cover);
#elif defined(SV_ALPHA_TO_COVERAGE)
    // In quarters, as some drivers round the coverage up, which would fatten the shape.
    sv_result = vec4(color.rgb, round(outline * 4.0) / 4.0);
#else
    sv_result = vec4(color.rgb, sv_cover);
#endif
}
