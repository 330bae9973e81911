// The table of what only some sprites and meshes need. draws/details.rs writes it.

uniform usampler2D sv_details;

uvec4 sv_detail_bits(uint row) {
    return texelFetch(sv_details, ivec2(row & 2047u, row >> 11), 0);
}

vec4 sv_detail_at(uint row) {
    return uintBitsToFloat(sv_detail_bits(row));
}
