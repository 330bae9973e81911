// Sprites: shapes, and cells of the texture array. SV_KINDS has a bit for each kind in use, so
// that the others are compiled out.
#include "noise.glsl"

const int SV_CELL = 0;
const int SV_TEXT = 1;
const int SV_SQUARE = 2;
const int SV_CIRCLE = 3;
const int SV_SOFT = 4;
const int SV_RING = 5;
const int SV_ROSE = 6;
const int SV_STAR = 7;
const int SV_SPIRAL = 8;
const int SV_GLOW = 9;
const int SV_FLARE = 10;
const int SV_PUFF = 11;
const int SV_POLYGON = 12;
const int SV_FEATHERED_RING = 13;

const float SV_PI = 3.14159265;

// `kind == which`, in a form that is a constant if `which` is unused or the only kind.
#define SV_USES(which) (((SV_KINDS >> which) & 1) != 0)
#define SV_IS(kind, which) (SV_USES(which) && (SV_KINDS == (1 << which) || kind == which))

#define SV_HAS_CELL(kind) (SV_IS(kind, SV_CELL) || SV_IS(kind, SV_TEXT))
// Whether a kind is a spot of light or smoke that fades out towards its rim.
#define SV_FADES(kind) (SV_IS(kind, SV_SOFT) || SV_IS(kind, SV_GLOW) || SV_IS(kind, SV_FLARE) || SV_IS(kind, SV_PUFF))
// Whether a kind has no outline but its square.
#define SV_FILLS_SQUARE(kind) (SV_IS(kind, SV_SQUARE) || SV_HAS_CELL(kind))

// The premultiplied texels of every cell, and a table of where each cell lies among them.
uniform sampler2DArray sv_pages;
uniform isampler2D sv_cells;

struct SvCell {
    // Of the full-sized picture.
    ivec2 size;
    // Where its room ends in the line of all texels. Each level lies there row after row.
    int end;
    int last_level;
};

// A row of the table holds 1024 cells.
SvCell sv_cell(uint number) {
    ivec4 entry = texelFetch(sv_cells, ivec2(number & 1023u, number >> 10), 0);
    return SvCell(entry.xy, entry.z, entry.w);
}

// The line of all texels runs through pages of 2048 by 1024.
vec4 sv_texel(int at) {
    return texelFetch(sv_pages, ivec3(at & 2047, at >> 11 & 1023, at >> 21), 0);
}

// By `room_from_level` in asset/texture.
int sv_level_start(SvCell cell, int level) {
    uint area = uint(cell.size.x * cell.size.y);
    int longest = max(cell.size.x, cell.size.y);
    return cell.end - (int(area + area / 3u) >> 2 * level) - (2 * longest >> level);
}

// Bilinear, and filtered here so that no texel outside the cell is ever read.
vec4 sv_level(SvCell cell, int level, vec2 uv, bool wraps) {
    ivec2 size = max(cell.size >> level, 1);

    // In steps of 1/256, so that rounding cannot blur a texel that lies on a pixel.
    vec2 at = uv * vec2(size) - 0.5;
    at = round(at * 256.0) / 256.0;

    // The left, top, right and bottom of the four nearest texels.
    ivec4 texels = ivec2(floor(at)).xyxy + ivec4(0, 0, 1, 1);
    if (wraps) {
        ivec4 is_before = ivec4(lessThan(texels, ivec4(0)));
        ivec4 is_after = ivec4(greaterThanEqual(texels, size.xyxy));
        texels += size.xyxy * (is_before - is_after);
    }
    texels = clamp(texels, ivec4(0), size.xyxy - 1);
    ivec2 rows = sv_level_start(cell, level) + texels.yw * size.x;

    vec2 share = fract(at);
    vec4 upper = mix(sv_texel(rows.x + texels.x), sv_texel(rows.x + texels.z), share.x);
    vec4 lower = mix(sv_texel(rows.y + texels.x), sv_texel(rows.y + texels.z), share.x);
    return mix(upper, lower, share.y);
}

// Trilinear. `texels` is how many of them one pixel spans. The result has straight alpha.
vec4 sv_sample_cell(SvCell cell, vec2 uv, float texels, bool nearest, bool wraps) {
    vec2 size = vec2(cell.size);
    float level = nearest ? 0.0 : clamp(log2(texels), 0.0, float(cell.last_level));
    level = round(level * 64.0) / 64.0;
    if (nearest) {
        uv = (min(floor(uv * size), size - 1.0) + 0.5) / size;
    }

    // A software renderer runs both sides of an `if`, but does leave a loop early.
    vec4 color = vec4(0.0);
    for (float whole = floor(level); whole < level + 1.0; whole++) {
        color += sv_level(cell, int(whole), uv, wraps) * (1.0 - abs(whole - level));
        if (whole >= level) break;
    }
    return vec4(color.rgb / max(color.a, 1e-6), color.a);
}

#ifdef SV_ANISOTROPY
// Several samples along the longer side of a pixel's footprint, each as sharp as its shorter side.
vec4 sv_sample_at_slant(SvCell cell, vec2 uv, vec2 dx, vec2 dy, bool wraps) {
    vec2 spans = max(vec2(length(dx * vec2(cell.size)), length(dy * vec2(cell.size))), 1.0);
    vec2 longer = spans.x > spans.y ? dx : dy;
    float longest = max(spans.x, spans.y);
    float count = min(ceil(longest / min(spans.x, spans.y) - 0.05), float(SV_ANISOTROPY));

    vec4 sum = vec4(0.0);
    for (float number = 0.5; number < count; number++) {
        vec2 at = uv + longer * (number / count - 0.5);
        at = wraps ? fract(at) : clamp(at, 0.0, 1.0);
        vec4 color = sv_sample_cell(cell, at, longest / count, false, wraps);
        sum += vec4(color.rgb * color.a, color.a);
    }
    return vec4(sum.rgb / max(sum.a, 1e-6), sum.a / count);
}
#endif

// The share of a pixel that lies in a rectangle, from its offset to the middle. All is in pixels.
float sv_square_coverage(vec2 offset, vec2 size) {
    vec2 overlap = clamp(0.5 * size + 0.5 - abs(offset), vec2(0.0), min(size, 1.0));
    return overlap.x * overlap.y;
}

// The share of a pixel of this width whose centre lies `depth` inside an edge.
float sv_edge_coverage(float depth, float width) {
    return clamp(0.5 + depth / width, 0.0, 1.0);
}

// The next three say how far the point (r, t), in polar coordinates, lies inside a shape. Each is
// a function that is zero on the outline, over the length of its gradient.

// r^2 = cos(petals t).
float sv_rose_depth(float r, float t, float petals) {
    return (cos(petals * t) - r * r) / length(vec2(2.0 * r, petals * sin(petals * t) / r));
}

// r = exp(0.375 (cos(points t) - 1)).
float sv_star_depth(float r, float t, float points) {
    float edge = exp(0.375 * (cos(points * t) - 1.0));
    return (edge - r) / length(vec2(1.0, 0.375 * points * sin(points * t) * edge / max(r, edge)));
}

// Within a quarter turn of t = twist r.
float sv_spiral_depth(float r, float t, float twist) {
    float phase = abs(mod(t - twist * r + SV_PI, 2.0 * SV_PI) - SV_PI);
    return (0.5 * SV_PI - phase) / length(vec2(twist, 1.0 / r));
}

// A shape with two settings has one in each half of its value, the low one as a share.
float sv_low_share(uint value) {
    return float(value & 0xffffu) / 65535.0;
}

// The share of a pixel inside a shape. `p` runs from -1 to 1 over the sprite, `pixel` is a pixel's
// size in those units, and `value` holds the shape's settings.
float sv_shape_coverage(int kind, uint value, vec2 p, vec2 pixel) {
    float number = uintBitsToFloat(value);
    float r = max(length(p), 1e-6);
    float width = max(length(p / r * pixel), min(pixel.x, pixel.y));
    float disc = sv_edge_coverage(1.0 - r, width);

    if (SV_IS(kind, SV_CIRCLE) || SV_FADES(kind)) {
        return disc;
    }
    if (SV_IS(kind, SV_FEATHERED_RING)) {
        float inner = sv_low_share(value);
        return inner > 0.0 ? disc - sv_edge_coverage(inner - r, width) : disc;
    }
    if (SV_IS(kind, SV_RING)) {
        return number > 0.0 ? disc - sv_edge_coverage(number - r, width) : disc;
    }

    // Counter-clockwise from the top.
    float t = atan(-p.x, p.y + 1e-12);
    if (SV_IS(kind, SV_ROSE)) {
        return min(disc, sv_edge_coverage(sv_rose_depth(r, t, number), width));
    }
    if (SV_IS(kind, SV_STAR)) {
        return min(disc, sv_edge_coverage(sv_star_depth(r, t, number), width));
    }
    if (SV_IS(kind, SV_POLYGON)) {
        // Along the normal of the nearest side.
        float half_angle = SV_PI / float(value >> 16);
        float height = r * cos(mod(t, 2.0 * half_angle) - half_angle);
        float inner = sv_low_share(value) * cos(half_angle);
        float hole = inner > 0.0 ? sv_edge_coverage(inner - height, width) : 0.0;
        return sv_edge_coverage(cos(half_angle) - height, width) - hole;
    }
    if (SV_IS(kind, SV_SPIRAL)) {
        return disc * sv_edge_coverage(sv_spiral_depth(r, t, number), width);
    }
    return 1.0;
}

float sv_glow_at(float r) {
    float window = max(1.0 - r * r, 0.0);
    return window * window * exp(0.6 - 6.0 * sqrt(r * r + 0.01));
}

float sv_flare_at(vec2 p, float rays, float pixel) {
    // A ray's half width at its root. A thinner one than a pixel grows, and fades by as much.
    const float THICKNESS = 0.022;

    float r = length(p);
    float half_angle = SV_PI / rays;
    float off_ray = abs(mod(atan(-p.x, p.y + 1e-12) + half_angle, 2.0 * half_angle) - half_angle);
    float aside = off_ray < 0.5 * SV_PI ? r * sin(off_ray) : r;

    float rest = max(1.0 - r, 0.0);
    float wanted = THICKNESS * (0.25 + 0.75 * rest);
    float drawn = max(wanted, 0.5 * pixel);
    float ray = rest * rest * rest * exp(-aside / drawn) * wanted / drawn;
    return 1.0 - (1.0 - ray) * (1.0 - sv_glow_at(3.0 * r));
}

vec4 sv_puff_at(vec2 p, uint seed) {
    const mat2 TURN = mat2(0.8, 0.6, -0.6, 0.8);
    vec2 at = TURN * p * 1.7 + 40.0;
    float broad = sv_noise(at, seed);
    float middle = sv_noise(TURN * at * 2.1, seed + 1u);
    float fine = sv_noise(at.yx * 4.6, seed + 2u);
    float lumps = 0.52 * broad + 0.31 * middle + 0.17 * fine;

    // Thick parts are lighter, as if they stood out into the light.
    float density = max(1.0 - dot(p, p), 0.0);
    float alpha = smoothstep(0.0, 1.0, density * (0.25 + 1.1 * lumps) - 0.45 * (1.0 - lumps) * (1.0 - density));
    return vec4(vec3(min(0.45 + 0.55 * middle + 0.3 * fine, 1.0)), alpha);
}

// A shape's colour within its outline.
vec4 sv_shape_color(int kind, uint value, vec2 p, vec2 pixel) {
    float r = length(p);
    float alpha = 1.0;
    if (SV_IS(kind, SV_PUFF)) {
        return sv_puff_at(p, value);
    } else if (SV_IS(kind, SV_SOFT)) {
        alpha = max(1.0 - r, 0.0) * max(1.0 - r, 0.0);
    } else if (SV_IS(kind, SV_GLOW)) {
        alpha = sv_glow_at(r);
    } else if (SV_IS(kind, SV_FLARE)) {
        alpha = sv_flare_at(p, uintBitsToFloat(value), max(pixel.x, pixel.y));
    } else if (SV_IS(kind, SV_FEATHERED_RING)) {
        float inner = sv_low_share(value);
        float fade = max(0.5 * sv_low_share(value >> 16) * (1.0 - inner), 1e-6);
        alpha = smoothstep(0.0, fade, inner > 0.0 ? min(r - inner, 1.0 - r) : 1.0 - r);
    }
    return vec4(1.0, 1.0, 1.0, alpha);
}

// Of two colours with straight alpha.
vec4 sv_crossfaded(vec4 from, vec4 to, float share) {
    float alpha = mix(from.a, to.a, share);
    return vec4(mix(from.rgb * from.a, to.rgb * to.a, share) / max(alpha, 1e-6), alpha);
}

// A sprite's colour at `uv`, and apart from it the coverage of its outline. `dx` and `dy` are the
// changes of `uv` to the next pixels.
vec4 sv_picture(
    int kind, uint value, SvCell cell, vec2 uv, vec2 dx, vec2 dy, bool nearest, bool wraps,
    out float outline
) {
    outline = 1.0;

#ifdef SV_ANISOTROPY
    if (SV_IS(kind, SV_CELL) && !nearest) {
        return sv_sample_at_slant(cell, uv, dx, dy, wraps);
    }
#endif

    if (SV_HAS_CELL(kind)) {
        vec2 size = vec2(cell.size);
        float texels = max(max(length(dx * size), length(dy * size)), 1e-6);
        vec4 color = sv_sample_cell(cell, clamp(uv, 0.0, 1.0), texels, nearest, wraps);
        if (!SV_IS(kind, SV_TEXT)) {
            return color;
        }

        // Coverage rises through an edge like a distance, so magnified text can be made crisp.
        outline = sv_edge_coverage(color.a - 0.5, min(texels * 1.01, 1.0));
        return vec4(1.0);
    }

    vec2 p = vec2(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y);
    vec2 pixel = max(2.0 * sqrt(dx * dx + dy * dy), 1e-7);
    outline = sv_shape_coverage(kind, value, p, pixel);
    return sv_shape_color(kind, value, p, pixel);
}

// A picture that repeats outside 0 to 1. `picture` is its kind and value, and `tiles` says that it
// is meant to repeat.
vec4 sv_tiled(uvec2 picture, vec2 uv, bool nearest, bool tiles, out float outline) {
#ifdef SV_FRAGMENT
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
#else
    // A vertex has no neighbours, and reads the sharpest level.
    vec2 dx = vec2(1e-5, 0.0);
    vec2 dy = dx.yx;
#endif

    // A pixel on the rim of a mesh lies a little outside, and must not show the opposite edge.
    bool wraps = tiles || any(greaterThan(abs(uv - 0.5), 0.5 + abs(dx) + abs(dy)));
    vec2 at = wraps ? fract(uv) : uv;

    int kind = int(picture.x);
    SvCell cell = sv_cell(SV_HAS_CELL(kind) ? picture.y : 0u);
    return sv_picture(kind, picture.y, cell, at, dx, dy, nearest, wraps, outline);
}

// For the sample_name functions of an artist's shader.
vec4 sv_sample_picture(uvec2 picture, vec2 uv, bool nearest) {
    float outline;
    vec4 color = sv_tiled(picture, uv, nearest, false, outline);
    return vec4(color.rgb, color.a * outline);
}
