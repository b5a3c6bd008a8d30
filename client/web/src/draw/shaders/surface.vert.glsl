// The camera stays at the origin and the scene moves, so that rounding errors are in proportion
// to the distance from the eye and nothing jitters. piece.ts writes the attributes.
const float METRES_PER_HEIGHT_STEP = 0.1;

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
// The eye's position rounded to floats, and what the rounding left over.
uniform vec3 eye;
uniform vec3 eyeRemainder;

in vec3 position;
in vec4 color;
in vec2 detail;

flat out vec4 paint;
flat out int style;
out vec3 fromEye;
out vec3 barycentric;
centroid out float heightM;
centroid out float depthM;

#ifdef TEXTURED
in vec2 uv;
out vec2 mapPlace;
#endif

void main() {
#ifdef TEXTURED
    mapPlace = uv;
#endif
    paint = vec4(pow(color.rgb, vec3(2.2)), color.a);
    style = int(detail.x);
    heightM = detail.y * METRES_PER_HEIGHT_STEP;
    barycentric = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
    fromEye = (position - eye) - eyeRemainder;
    gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * fromEye, 1.0);
    depthM = gl_Position.w;
}
