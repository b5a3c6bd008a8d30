// figures.ts writes the first three attributes, and avatars.ts the rest, one set for each peer.
const vec3 TROUSERS[4] = vec3[](
    vec3(0.03, 0.05, 0.12), vec3(0.04, 0.04, 0.05), vec3(0.22, 0.17, 0.11), vec3(0.08, 0.14, 0.26));
const vec3 SKINS[4] = vec3[](
    vec3(0.80, 0.56, 0.42), vec3(0.66, 0.42, 0.26), vec3(0.40, 0.22, 0.12), vec3(0.19, 0.10, 0.06));
const vec3 HAIRS[4] = vec3[](
    vec3(0.015), vec3(0.06, 0.03, 0.015), vec3(0.34, 0.20, 0.06), vec3(0.03, 0.02, 0.02));
const vec3 DARK = vec3(0.02, 0.025, 0.035);

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;

in vec3 position;
in vec3 normal;
in vec3 joint; // Which paint, how far it swings, and about what height.
in vec3 foot;  // From the eye.
in vec4 build; // Radius, height, heading and swing.
in float look;

flat out vec3 paint;
out vec3 outward;
out vec2 offAxis;
out vec3 fromEye;
centroid out float depthM;

mat2 turn(float angle) {
    return mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
}

vec3 paintOf(int part, int bits) {
    float hue = float(bits & 255) / 256.0;
    vec3 coat = pow(0.55 + 0.36 * cos(6.2832 * (hue + vec3(0.0, 0.33, 0.67))), vec3(2.6));
    if (part == 0) return coat;
    if (part == 1) return TROUSERS[(bits >> 8) & 3];
    if (part == 2) return SKINS[(bits >> 10) & 3];
    return part == 3 ? HAIRS[(bits >> 12) & 3] : DARK;
}

void main() {
    paint = paintOf(int(joint.x), int(look));
    offAxis = position.xy;
    vec3 place = position * build.xxy;
    outward = normalize(normal / max(build.xxy, 1e-3));

    mat2 swing = turn(joint.y * build.w);
    vec2 pivot = vec2(0.0, joint.z * build.y);
    place.xz = pivot + swing * (place.xz - pivot);
    outward.xz = swing * outward.xz;

    place.xy = turn(build.z) * place.xy;
    outward.xy = turn(build.z) * outward.xy;
    fromEye = foot + place;
    gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * fromEye, 1.0);
    depthM = gl_Position.w;
}
