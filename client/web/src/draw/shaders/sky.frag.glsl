const vec3 CLOUD = vec3(0.93, 0.94, 0.96);
// What lies beyond the scene's edge: open land, seen through haze.
const vec3 FAR_LAND = vec3(0.36, 0.40, 0.41);

in vec3 ray;

out vec4 pixel;

// Thin, high cloud on a plane that curves down to the horizon.
float cloudCover(vec3 direction) {
    vec2 place = direction.xy / (direction.z + 0.18) * vec2(1.1, 2.0);
    float density = 0.0;
    for (float weight = 1.0; weight > 0.05; weight *= 0.5) {
        density += weight * noise(place);
        place = mat2(1.7, 1.2, -1.2, 1.7) * place + 7.3;
    }
    return 0.6 * smoothstep(0.0, 0.7, density) * smoothstep(0.02, 0.25, direction.z);
}

void main() {
    vec3 direction = normalize(ray);
    vec3 color = skyColor(direction);
    if (direction.z > 0.0) {
        float offSun = distance(direction, TO_SUN);
        color = mix(color, CLOUD, cloudCover(direction));
        color = mix(color, vec3(1.0, 0.98, 0.92), min(1.6 * exp(-28.0 * offSun), 1.0));
    } else {
        color = mix(FAR_LAND, color, exp(7.0 * direction.z));
    }
    pixel = vec4(toScreen(color), 1.0);
}
