// The two ways of lighting a surface. All vectors have unit length and point away from it.

uniform vec3 sv_ambient;
#if SV_LIGHTS > 0
// With w = 0 the direction towards the light, with w = 1 its position.
uniform vec4 sv_light_places[SV_LIGHTS];
uniform vec4 sv_light_colors[SV_LIGHTS];
#endif

// The colour of light `number` at `position`, and its direction.
vec3 sv_light(int number, vec3 position, out vec3 direction) {
#if SV_LIGHTS > 0
    vec3 towards = sv_light_places[number].xyz - position * sv_light_places[number].w;
    float distance_squared = max(dot(towards, towards), 1e-30);
    direction = towards * inversesqrt(distance_squared);
    return sv_light_colors[number].rgb / distance_squared;
#else
    direction = vec3(0.0);
    return vec3(0.0);
#endif
}

vec3 sv_phong(vec3 color, vec3 specular, float shininess, vec3 position, vec3 n, vec3 to_eye) {
    vec3 diffuse = sv_ambient, highlight = vec3(0.0);
    for (int number = 0; number < SV_LIGHTS; number++) {
        vec3 l;
        vec3 light = sv_light(number, position, l);
        float facing = dot(n, l);
        diffuse += light * max(facing, 0.0);
        highlight += light * (facing > 1e-6 ? pow(max(dot(n, sv_unit(l + to_eye, n)), 1e-8), shininess) : 0.0);
    }
    return color * diffuse + specular * highlight;
}

// The model of the glTF specification, times pi, so that its materials are as bright as the rest.
vec3 sv_metallic_roughness(
    vec3 color, float metallic, float roughness, float occlusion, vec3 position, vec3 n, vec3 to_eye
) {
    vec3 diffuse = color * (1.0 - metallic), head_on = mix(vec3(0.04), color, metallic);
    // A perfect mirror would reflect a point of light into no pixel at all.
    float alpha = max(roughness * roughness, 0.002), alpha2 = alpha * alpha;
    float nv = clamp(abs(dot(n, to_eye)), 1e-4, 1.0);
    vec3 mirrored = head_on + (max(vec3(1.0 - roughness), head_on) - head_on) * pow(1.0 - nv + 1e-6, 5.0);
    vec3 sum = sv_ambient * occlusion * (diffuse * (1.0 - mirrored) + mirrored);
    for (int number = 0; number < SV_LIGHTS; number++) {
        vec3 l;
        vec3 light = sv_light(number, position, l);
        vec3 h = sv_unit(l + to_eye, n);
        float nl = max(dot(n, l), 0.0), nh = clamp(dot(n, h), 0.0, 1.0);
        vec3 fresnel = mix(head_on, vec3(1.0), pow(max(1.0 - abs(dot(to_eye, h)), 1e-6), 5.0));
        float spread = nh * nh * alpha2 + (1.0 - nh * nh);
        float visibility = 1.0 / ((nl + sqrt(mix(nl * nl, 1.0, alpha2))) * (nv + sqrt(mix(nv * nv, 1.0, alpha2))));
        sum += light * nl * mix(diffuse, vec3(visibility * alpha2 / (spread * spread)), fresnel);
    }
    return sum;
}
