const vec3 CLOUD = vec3(0.93, 0.94, 0.96);
// The scene lies on a ruled plain, as a model does on a table, so its edge is not taken for a fault.
const vec3 PLAIN = vec3(0.30, 0.37, 0.43);
const float RULING_STRENGTH = 0.16;
// However low the eye goes, the plain is this far under it.
const float LEAST_DROP_M = 2.0;

uniform vec3 eye;
uniform float pixelRatio;
uniform float plainZ;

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

// How much of this pixel the lines of a grid cover. They fade as they crowd together.
float ruling(vec2 place, vec2 pixelM, float spacingM) {
    vec2 offLinePx = abs(fract(place / spacingM + 0.5) - 0.5) * spacingM / pixelM;
    vec2 cover = 1.0 - smoothstep(0.0, 1.2, offLinePx);
    return max(cover.x, cover.y) * smoothstep(4.0, 60.0, spacingM / max(pixelM.x, pixelM.y));
}

vec3 plainColor(vec3 direction) {
    float dip = max(-direction.z, 1e-4);
    float dropM = max(eye.z - plainZ, LEAST_DROP_M);
    vec3 offset = vec3(direction.xy * dropM / dip, -dropM);
    vec2 pixelM = pixelRatio * fwidth(offset.xy) + 1e-6;
    float lines = 0.0;
    for (float spacingM = 10.0; spacingM <= 1e4; spacingM *= 10.0) {
        lines = max(lines, ruling(eye.xy + offset.xy, pixelM, spacingM));
    }
    vec3 color = throughHaze(PLAIN * (1.0 + RULING_STRENGTH * lines), offset);
    return mix(color, skyColor(direction), exp(-14.0 * dip));
}

void main() {
    vec3 direction = normalize(ray);
    vec3 color = plainColor(direction);
    if (direction.z > 0.0) {
        float offSun = distance(direction, TO_SUN);
        color = mix(skyColor(direction), CLOUD, cloudCover(direction));
        color = mix(color, vec3(1.0, 0.98, 0.92), min(1.6 * exp(-28.0 * offSun), 1.0));
    }
    pixel = vec4(toScreen(color), 1.0);
}
