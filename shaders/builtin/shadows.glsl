// How much of each light with shadows reaches a point. The first SV_SUNS lights are directional,
// and the next SV_LAMPS shine from a point. draws/shadows/ chooses the maps.

uniform sampler2DArrayShadow sv_shadow_maps;
// A row for each slot. Its first texel has the offset and the scale from a place on the light's
// plane to the map's texels, and the layer. Its second has the map's side, which is 0 without a
// map, the share of the next slot to mix in, and the width of a texel.
uniform sampler2D sv_shadow_table;
// For a sun: a texel's width for each unit of depth, its least width, and the scale and the shift
// to the maps' depth. For a lamp: its near plane.
uniform vec4 sv_shadow_values[SV_SUNS + SV_LAMPS];
#if SV_SUNS > 0
// Right, up, and the way that the light travels.
uniform mat3 sv_sun_axes[SV_SUNS];
#endif

const int SV_SLOTS = 12;
const float SV_MAP_SIDE = 1280.0;
const float SV_MIXED = 0.25;
const float SV_DOUBLINGS = 9.0;

// In texels, and only at a slant. It keeps the facets of a curved surface from shadowing each other.
const float SV_NORMAL_OFFSET = 0.8;
// A surface that is steeper to the light is taken to have this cosine.
const float SV_STEEPEST = 0.08;
// A few steps of a 24-bit depth.
const float SV_DEPTH_SLACK = 4e-7;

float sv_visibility[SV_SUNS + SV_LAMPS];

// A point as a light sees it.
struct SvReceiver {
    // On the light's plane.
    vec2 place;
    float depth;
    // How its surface's depth changes along that plane.
    vec2 slope;
};

// The share of the light that one map hides, by a tent filter of four bilinear comparisons.
float sv_hidden_in(int slot, SvReceiver receiver) {
    vec4 mapping = texelFetch(sv_shadow_table, ivec2(0, slot), 0);
    float side = texelFetch(sv_shadow_table, ivec2(1, slot), 0).x;
    vec2 at = receiver.place * mapping.z + mapping.xy;
    bool is_inside = min(at.x, at.y) > 0.0 && max(at.x, at.y) < side;

    // The weights 1 2 1, spread over the four texels that the point lies among, in two pairs.
    vec2 corner = floor(at + 0.5);
    vec2 share = at + 0.5 - corner;
    vec4 weights = vec4(3.0 - 2.0 * share, 1.0 + 2.0 * share);
    vec4 taps = corner.xyxy + vec4(2.0 - share, share) / weights + vec4(-1.5, -1.5, 0.5, 0.5);

    // Each comparison is with the surface's own plane there, less its fall over one texel. So a
    // surface neither shadows itself, nor needs a bias that would part a shadow from its caster.
    vec2 slope = receiver.slope / max(mapping.z, 1e-30);
    float depth = receiver.depth - abs(slope.x) - abs(slope.y) - SV_DEPTH_SLACK;

    // A count that varies lets a software renderer leave the loop early.
    float hidden = 0.0;
    int count = is_inside ? 4 : 0;
    for (int number = 0; number < count; number++) {
        bvec2 is_second = bvec2(number & 1, number >> 1);
        vec2 tap = mix(taps.xy, taps.zw, is_second);
        vec2 weight = mix(weights.xy, weights.zw, is_second);

        vec4 probe = vec4(tap / SV_MAP_SIDE, mapping.w, min(depth + dot(slope, tap - at), 0.9999999));
        hidden += weight.x * weight.y * (1.0 - texture(sv_shadow_maps, probe));
    }
    return hidden / 16.0;
}

// With the next slot's map mixed in by `share`.
float sv_hidden(int slot, float share, SvReceiver receiver) {
    float hidden = 0.0;
    int count = share > 0.0 ? 2 : 1;
    for (int next = 0; next < count; next++) {
        hidden += (next == 0 ? 1.0 - share : share) * sv_hidden_in(slot + next, receiver);
    }
    return hidden;
}

// The way off a surface, in texels. `cosine` is that of its angle to the light.
vec3 sv_lift(vec3 n, float cosine) {
    return n * SV_NORMAL_OFFSET * (0.3 + sqrt(max(1.0 - cosine * cosine, 0.0)));
}

#if SV_SUNS > 0
// The width of the texels that a point wants.
float sv_sun_texel(int light, vec3 position) {
    vec4 values = sv_shadow_values[light];
    return max(-dot(position, sv_axes[2]) * values.x, values.y);
}

float sv_sun_shadow(int light, vec3 position, vec3 world_normal) {
    vec4 values = sv_shadow_values[light];
    float texel = sv_sun_texel(light, position);

    // Levels count from the finest map's, which is a whole power of two.
    float finest = log2(values.y);
    float wanted = min(log2(texel), finest + SV_DOUBLINGS);
    float level = ceil(wanted);
    float share = max((wanted - level) / SV_MIXED + 1.0, 0.0);
    int slot = light * SV_SLOTS + int(level - ceil(finest));

    vec3 n = world_normal * sv_sun_axes[light];
    vec3 point = position * sv_sun_axes[light] + sv_lift(n, n.z) * texel;
    vec2 slope = n.xy / max(-n.z, SV_STEEPEST) * values.z;
    SvReceiver receiver = SvReceiver(point.xy, point.z * values.z + values.w, slope);

    return sv_hidden(slot, share, receiver) * min(finest + SV_DOUBLINGS - wanted, 1.0);
}
#endif

// `ray` leads from the lamp to the point.
float sv_lamp_shadow(int light, vec3 ray, vec3 world_normal) {
    vec3 size = abs(ray);
    int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    vec3 along = vec3(equal(ivec3(axis), ivec3(0, 1, 2)));
    bool is_negative = dot(ray, along) < 0.0;
    along = is_negative ? -along : along;

    vec3 up = axis == 1 ? vec3(0.0, 0.0, 1.0) : vec3(0.0, 1.0, 0.0);
    mat3 axes = mat3(cross(along, up), up, along);
    int slot = light * SV_SLOTS + 4 * axis + 2 * int(is_negative);
    vec4 face = texelFetch(sv_shadow_table, ivec2(1, slot), 0);

    vec3 n = world_normal * axes;
    vec3 point = ray * axes;
    float range = length(point);
    float cosine = -dot(n, point) / range;
    point += sv_lift(n, cosine) * face.z * point.z;

    // Depth is 1 - near / z, and over a plane 1 / z is linear in the place.
    float near = sv_shadow_values[light].x;
    vec2 slope = n.xy * near / (max(cosine, SV_STEEPEST) * range);
    return sv_hidden(slot, face.y, SvReceiver(point.xy / point.z, 1.0 - near / point.z, slope));
}

// `n` is the surface's own normal, without its bump. It fills in `sv_visibility`.
void sv_find_shadows(vec3 position, vec3 n) {
#if SV_SUNS > 0
    for (int light = 0; light < SV_SUNS; light++) {
        sv_visibility[light] = 1.0 - sv_sun_shadow(light, position, n);
    }
#endif
    for (int light = SV_SUNS; light < SV_SUNS + SV_LAMPS; light++) {
        sv_visibility[light] = 1.0 - sv_lamp_shadow(light, position - sv_light_places[light].xyz, n);
    }
}

// For one light, of either kind.
float sv_shadow(int light, vec3 position, vec3 n) {
#if SV_SUNS > 0 && SV_LAMPS > 0
    return light < SV_SUNS
        ? sv_sun_shadow(min(light, SV_SUNS - 1), position, n)
        : sv_lamp_shadow(light, position - sv_light_places[light].xyz, n);
#elif SV_SUNS > 0
    return sv_sun_shadow(light, position, n);
#else
    return sv_lamp_shadow(light, position - sv_light_places[light].xyz, n);
#endif
}

// How far towards a light a flat sprite must look to be clear of its own shadow. sprite.vert draws
// it nearer than it is: by a texel of a sun's map, or by at most 0.002 of the way to a lamp.
float sv_flat_clearance(int light, vec3 position) {
#if SV_SUNS > 0
    if (light < SV_SUNS) {
        // The coarser of two mixed maps has texels of up to 2^(1 + SV_MIXED) times the wanted width.
        return 2.5 * sv_sun_texel(light, position);
    }
#endif
    return 0.0025 * distance(position, sv_light_places[light].xyz);
}
