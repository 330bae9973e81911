// Sprites: shapes, and cells of the texture array. SV_KINDS has a bit for each kind in use, so
// that the others are compiled out.

const int SV_CELL = 0, SV_TEXT = 1, SV_SQUARE = 2, SV_CIRCLE = 3, SV_SOFT = 4;
const int SV_RING = 5, SV_ROSE = 6, SV_STAR = 7, SV_SPIRAL = 8;

#define SV_IS(kind, which) (((SV_KINDS >> which) & 1) != 0 && (SV_KINDS == (1 << which) || kind == which))

// Whether a kind has no outline but its square.
#define SV_FILLS_SQUARE(kind) (SV_IS(kind, SV_SQUARE) || SV_HAS_CELL(kind))
#define SV_HAS_CELL(kind) (SV_IS(kind, SV_CELL) || SV_IS(kind, SV_TEXT))

uniform sampler2DArray sv_pages;
uniform isampler2D sv_cells;

// `base` is x, y, width and height. `more` is x and y of the mipmaps, then the two pages.
struct SvCell { ivec4 base; ivec4 more; };

SvCell sv_cell(uint number) {
    ivec2 at = ivec2((number & 1023u) * 2u, number >> 10);
    return SvCell(texelFetch(sv_cells, at, 0), texelFetch(sv_cells, at + ivec2(1, 0), 0));
}

vec4 sv_texel(ivec2 at, int page) {
    return texelFetch(sv_pages, ivec3(at, page), 0);
}

// Filtered here and not by the hardware, so that no texel outside the cell is ever read.
vec4 sv_level(SvCell cell, int level, vec2 uv, bool wraps) {
    ivec2 size = max(cell.base.zw >> level, 1);
    ivec2 first = max(cell.base.zw >> 1, 1);
    ivec3 corner = level == 0 ? ivec3(cell.base.xy, cell.more.z) : ivec3(cell.more.xy, cell.more.w);
    if (level > 1) corner.xy += ivec2(first.x, first.y - (first.y >> (level - 2)) + level - 2);
    vec2 at = uv * vec2(size) - 0.5;
    // In steps of 1/256, so that rounding cannot blur a texel that lies on a pixel.
    at = round(at * 256.0) / 256.0;
    ivec4 texels = ivec2(floor(at)).xyxy + ivec4(0, 0, 1, 1);
    if (wraps) texels += size.xyxy * (ivec4(lessThan(texels, ivec4(0))) - ivec4(greaterThanEqual(texels, size.xyxy)));
    texels = clamp(texels, ivec4(0), size.xyxy - 1) + corner.xyxy;
    vec2 share = fract(at);
    vec4 upper = mix(sv_texel(texels.xy, corner.z), sv_texel(texels.zy, corner.z), share.x);
    return mix(upper, mix(sv_texel(texels.xw, corner.z), sv_texel(texels.zw, corner.z), share.x), share.y);
}

// `texels` is how many of them one pixel spans. The result has straight alpha.
vec4 sv_sample_cell(SvCell cell, vec2 uv, float texels, bool nearest, bool wraps) {
    vec2 size = vec2(cell.base.zw);
    float level = nearest ? 0.0 : clamp(log2(texels), 0.0, floor(log2(max(size.x, size.y) + 0.5)));
    level = round(level * 64.0) / 64.0;
    if (nearest) uv = (min(floor(uv * size), size - 1.0) + 0.5) / size;
    vec4 color = sv_level(cell, int(level), uv, wraps);
    if (fract(level) > 0.0) color = mix(color, sv_level(cell, int(level) + 1, uv, wraps), fract(level));
    return vec4(color.rgb / max(color.a, 1e-6), color.a);
}

// The share of a pixel that lies in a rectangle, from its offset to the middle. All is in pixels.
float sv_square_coverage(vec2 offset, vec2 size) {
    vec2 overlap = clamp(0.5 * size + 0.5 - abs(offset), vec2(0.0), min(size, 1.0));
    return overlap.x * overlap.y;
}

// The share of a pixel inside a shape's outline, from the distance to it.
float sv_shape_coverage(int kind, float number, vec2 p, vec2 pixel) {
    float r = max(length(p), 1e-6);
    float width = max(length(p / r * pixel), min(pixel.x, pixel.y));
    float disc = clamp(0.5 + (1.0 - r) / width, 0.0, 1.0);
    if (SV_IS(kind, SV_CIRCLE) || SV_IS(kind, SV_SOFT)) return disc;
    if (SV_IS(kind, SV_RING)) return number > 0.0 ? disc - clamp(0.5 + (number - r) / width, 0.0, 1.0) : disc;
    float t = atan(-p.x, p.y + 1e-12);
    float inside = 1e6;
    if (SV_IS(kind, SV_ROSE)) {
        inside = (cos(number * t) - r * r) / length(vec2(2.0 * r, number * sin(number * t) / r));
    } else if (SV_IS(kind, SV_STAR)) {
        float edge = exp(0.375 * (cos(number * t) - 1.0));
        inside = (edge - r) / length(vec2(1.0, 0.375 * number * sin(number * t) * edge / max(r, edge)));
    } else if (SV_IS(kind, SV_SPIRAL)) {
        float phase = abs(mod(t - number * r + 3.14159265, 6.28318531) - 3.14159265);
        return disc * clamp(0.5 + (1.57079633 - phase) / length(vec2(number, 1.0 / r)) / width, 0.0, 1.0);
    } else {
        return 1.0;
    }
    return min(disc, clamp(0.5 + inside / width, 0.0, 1.0));
}

// A sprite's colour at `uv`, and apart from it the coverage of its outline. `dx` and `dy` are the
// changes of `uv` to the next pixels.
vec4 sv_picture(
    int kind, uint value, SvCell cell, vec2 uv, vec2 dx, vec2 dy, bool nearest, bool wraps, out float outline
) {
    outline = 1.0;
    if (SV_HAS_CELL(kind)) {
        vec2 size = vec2(cell.base.zw);
        float texels = max(max(length(dx * size), length(dy * size)), 1e-6);
        vec4 color = sv_sample_cell(cell, clamp(uv, 0.0, 1.0), texels, nearest, wraps);
        if (!SV_IS(kind, SV_TEXT)) return color;
        // Coverage rises through an edge like a distance, so magnified text can be made crisp again.
        outline = clamp((color.a - 0.5) / min(texels * 1.01, 1.0) + 0.5, 0.0, 1.0);
        return vec4(1.0);
    }
    vec2 p = vec2(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y);
    vec2 pixel = max(2.0 * sqrt(dx * dx + dy * dy), 1e-7);
    outline = sv_shape_coverage(kind, uintBitsToFloat(value), p, pixel);
    float fade = SV_IS(kind, SV_SOFT) ? max(1.0 - length(p), 0.0) : 1.0;
    return vec4(1.0, 1.0, 1.0, fade * fade);
}

// A picture that repeats outside 0 to 1. `picture` is its kind and value; `tiles` says that it is meant to.
vec4 sv_tiled(uvec2 picture, vec2 uv, bool nearest, bool tiles, out float outline) {
#ifdef SV_FRAGMENT
    vec2 dx = dFdx(uv), dy = dFdy(uv);
#else
    vec2 dx = vec2(1e-5, 0.0), dy = dx.yx;
#endif
    int kind = int(picture.x);
    // A pixel on the rim of a mesh lies a little outside, and must not show the opposite edge.
    bool wraps = tiles || any(greaterThan(abs(uv - 0.5), 0.5 + abs(dx) + abs(dy)));
    SvCell cell = sv_cell(SV_HAS_CELL(kind) ? picture.y : 0u);
    return sv_picture(kind, picture.y, cell, wraps ? fract(uv) : uv, dx, dy, nearest, wraps, outline);
}

// For the sample_name functions of an artist's shader.
vec4 sv_sample_picture(uvec2 picture, vec2 uv, bool nearest) {
    float outline;
    vec4 color = sv_tiled(picture, uv, nearest, false, outline);
    return vec4(color.rgb, color.a * outline);
}
