// Makes the triangles of blocks from the table that block-sets.ts writes, for surface.frag.

// The roof, the four walls and the floor. A vertex is twice its corner, plus one at the top.
const int VERTICES[36] = int[](1, 3, 5, 1, 5, 7,  0, 2, 3, 0, 3, 1,  2, 4, 5, 2, 5, 3,
                               4, 6, 7, 4, 7, 5,  6, 0, 1, 6, 1, 7,  4, 2, 0, 6, 4, 0);
// For each triangle, bit i is set if the side that faces its corner i is a crease.
const int CREASES[12] = int[](5, 3, 1, 3, 1, 3, 1, 3, 1, 3, 5, 6);
const int ROOF_VERTICES = 6;
const int FIRST_FLOOR_VERTEX = 30;
const int STYLE_VARIANT_SHIFT = 6;

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
uniform vec3 eye;
uniform vec3 eyeRemainder;
uniform highp sampler2D table;
uniform int verticesEach;
uniform int kindStyle;

flat out vec4 paint;
flat out int style;
out vec3 fromEye;
out vec3 barycentric;
centroid out float heightM;
centroid out float depthM;

void main() {
    int block = gl_VertexID / verticesEach;
    int number = gl_VertexID % verticesEach;
    int columns = textureSize(table, 0).x / 3;
    ivec2 texel = ivec2(3 * (block % columns), block / columns);
    vec4 place = texelFetch(table, texel, 0);
    vec4 plan = texelFetch(table, texel + ivec2(1, 0), 0);
    vec4 look = texelFetch(table, texel + ivec2(2, 0), 0);

    // A floor that is absent shrinks to a point.
    int vertex = number >= FIRST_FLOOR_VERTEX && look.z == 0.0 ? 0 : VERTICES[number];
    int corner = vertex / 2;
    vec2 own = plan.zw * (vec2(corner == 1 || corner == 2, corner >= 2) - 0.5);
    heightM = place.w * float(vertex % 2);
    fromEye = (place.xyz - eye) - eyeRemainder +
              vec3(own.x * plan.xy + own.y * vec2(-plan.y, plan.x), heightM);

    int rgb = int(number < ROOF_VERTICES ? look.y : look.x);
    paint = vec4(pow(vec3(ivec3(rgb >> 16, rgb >> 8, rgb) & 255) / 255.0, vec3(2.2)), 1.0);
    int variant = int((uint(block) * 0x9e3779b1u) >> 29);
    style = kindStyle | CREASES[number / 3] | (variant << STYLE_VARIANT_SHIFT);
    barycentric = vec3(equal(ivec3(number % 3), ivec3(0, 1, 2)));
    gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * fromEye, 1.0);
    depthM = gl_Position.w;
}
