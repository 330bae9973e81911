// Morphs and skins a vertex, as asset/model/rig/deformation.rs does.

// Among the details: the first joint of the part, and its first morph weight.
uniform uvec2 sv_pose;
// From the mesh's space to about where it rests.
uniform mat4 sv_to_rest;

#ifdef SV_DEFORMED
layout(location = 6) in uint sv_in_source;
// render/deformation.rs writes it.
uniform usampler2D sv_deformation;

uvec4 sv_deformation_at(uint row) {
    return texelFetch(sv_deformation, ivec2(row & 2047u, row >> 11), 0);
}
#endif

// Its columns are the rows of the joint's matrix.
mat3x4 sv_joint(uint number) {
    uint row = sv_pose.x + 3u * number;
    return mat3x4(sv_detail_at(row), sv_detail_at(row + 1u), sv_detail_at(row + 2u));
}

// `tangent.w` changes its sign under a mirror. `rest` becomes about where the vertex rests.
void sv_deform(inout vec3 position, inout vec3 normal, inout vec4 tangent, out vec3 rest) {
    rest = (sv_to_rest * vec4(position, 1.0)).xyz;

#ifdef SV_DEFORMED
    uvec4 lists = sv_deformation_at(sv_in_source);
    for (uint row = lists.z; row < lists.w; row += 2u) {
        uvec4 shift = sv_deformation_at(row);
        float weight = sv_detail_at(sv_pose.y + shift.w).x;
        position += weight * uintBitsToFloat(shift.xyz);
        normal += weight * uintBitsToFloat(sv_deformation_at(row + 1u).xyz);
    }

    mat3x4 blended = lists.x == lists.y ? sv_joint(0u) : mat3x4(0.0);
    for (uint row = lists.x; row < lists.y; row++) {
        uvec4 influence = sv_deformation_at(row);
        blended += sv_joint(influence.x) * uintBitsToFloat(influence.y);
    }
#else
    mat3x4 blended = sv_joint(0u);
#endif
    position = vec4(position, 1.0) * blended;

    // Brought to about 1, so that the products below stay in range at any scale.
    mat3 linear = transpose(mat3(blended));
    vec3 largest = max(abs(linear[0]), max(abs(linear[1]), abs(linear[2])));
    linear /= max(max(largest.x, largest.y), max(largest.z, 1e-30));

    mat3 cofactors = mat3(
        cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1]));
    float handedness = dot(linear[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    normal = sv_unit(cofactors * normal * handedness, normal);
    tangent = vec4(linear * tangent.xyz, tangent.w * handedness);
}
