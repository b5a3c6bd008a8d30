// Finds its triangle through draw-list.ts's entries, in the records that decode/shape.ts lays out.
// The camera stays at the origin and the scene moves, so that rounding errors are in proportion to
// the distance from the eye and nothing jitters.
const int ROW_SHIFT = 12;
const int COUNT_SHIFT = 16;

// A block's roof, four walls and floor. A vertex is twice its corner, plus one at the top.
const ivec3 BLOCK_TRIANGLES[12] = ivec3[](
    ivec3(1, 3, 5), ivec3(1, 5, 7), ivec3(0, 2, 3), ivec3(0, 3, 1), ivec3(2, 4, 5), ivec3(2, 5, 3),
    ivec3(4, 6, 7), ivec3(4, 7, 5), ivec3(6, 0, 1), ivec3(6, 1, 7), ivec3(4, 2, 0), ivec3(6, 4, 0));
const int BLOCK_CREASES[12] = int[](5, 3, 1, 3, 1, 3, 1, 3, 1, 3, 5, 3);
const int ROOF_TRIANGLES = 2;
const int FIRST_FLOOR_TRIANGLE = 10;

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
// The eye's position rounded to floats, and what the rounding left over.
uniform vec3 eye;
uniform vec3 eyeRemainder;
uniform highp usampler2D records;
uniform highp usampler2D entries;
uniform int entryTriangles;

flat out vec4 paint;
flat out int style;
flat out vec3 normal; // On the side of the eye.
out vec3 fromEye;
out vec3 barycentric;
centroid out float heightM;
centroid out float depthM;

#ifdef TEXTURED
uniform vec2 clamps;
out vec2 mapPlace;
#endif

struct Face {
    vec3 a, b, c; // From the eye, as is the foot.
    vec3 outward; // Of any length.
    float footM;
    uint color;
    int style;
};

ivec2 placeOf(int texel) {
    return ivec2(texel & ((1 << ROW_SHIFT) - 1), texel >> ROW_SHIFT);
}

uvec4 record(int texel) {
    return texelFetch(records, placeOf(texel), 0);
}

vec3 seenFromEye(vec3 point) {
    return (point - eye) - eyeRemainder;
}

Face triangleAt(int texel, int entryStyle) {
    uvec4 first = record(texel), second = record(texel + 1), third = record(texel + 2);
    vec3 a = uintBitsToFloat(first.xyz);
    vec3 b = uintBitsToFloat(second.xyz);
    vec3 c = uintBitsToFloat(third.xyz);
    return Face(seenFromEye(a), seenFromEye(b), seenFromEye(c), cross(b - a, c - a),
                seenFromEye(vec3(uintBitsToFloat(third.w))).z, first.w, entryStyle | int(second.w));
}

vec3 blockVertex(int vertex, vec2 along, vec3 size) {
    int corner = vertex >> 1;
    vec2 own = size.xy * (vec2(corner == 1 || corner == 2, corner >= 2) - 0.5);
    return vec3(own.x * along + own.y * vec2(-along.y, along.x), size.z * float(vertex & 1));
}

Face faceOfBlock(int texel, int number, int entryStyle) {
    uvec4 first = record(texel), second = record(texel + 1);
    vec3 rest = uintBitsToFloat(record(texel + 2).xyz);
    vec3 base = seenFromEye(uintBitsToFloat(first.xyz));
    vec2 along = uintBitsToFloat(second.xy);
    vec3 size = vec3(uintBitsToFloat(second.z), rest.xy);
    // A floor that is absent shrinks to a point.
    bool isAbsent = number >= FIRST_FLOOR_TRIANGLE && rest.z == 0.0;
    ivec3 vertices = isAbsent ? ivec3(0) : BLOCK_TRIANGLES[number];
    vec3 a = blockVertex(vertices.x, along, size);
    vec3 b = blockVertex(vertices.y, along, size);
    vec3 c = blockVertex(vertices.z, along, size);
    int variant = int(((first.x ^ (first.y * 0x85ebca77u)) * 0x9e3779b1u) >> 29);
    return Face(base + a, base + b, base + c, cross(b - a, c - a), base.z,
                (number < ROOF_TRIANGLES ? second.w : first.w) | 0xffu,
                (entryStyle ^ (variant << STYLE_VARIANT_SHIFT)) | BLOCK_CREASES[number]);
}

Face faceAt(int texel, int triangle, int entryStyle) {
    if ((entryStyle & STYLE_BLOCKS) == 0) {
        return triangleAt(texel + ((entryStyle & STYLE_MAPPED) != 0 ? 5 : 3) * triangle, entryStyle);
    }
    int each = (entryStyle & STYLE_FLOORS) != 0 ? 12 : FIRST_FLOOR_TRIANGLE;
    int block = triangle / each;
    return faceOfBlock(texel + 3 * block, triangle - each * block, entryStyle);
}

vec4 toLinear(uint rgba) {
    vec4 color = vec4(uvec4(rgba >> 24, rgba >> 16, rgba >> 8, rgba) & 255u) / 255.0;
    return vec4(pow(color.rgb, vec3(2.2)), color.a);
}

void main() {
    int number = gl_VertexID / 3;
    int corner = gl_VertexID - 3 * number;
    int entryNumber = number / entryTriangles;
    int inEntry = number - entryTriangles * entryNumber;
    uvec4 entry = texelFetch(entries, placeOf(entryNumber), 0);
    int triangle = int(entry.y) + inEntry;
    Face face = faceAt(int(entry.x), triangle, int(entry.z) & ((1 << COUNT_SHIFT) - 1));

    style = face.style;
    bool isFront = dot(face.outward, face.a) < 0.0;
    normal = normalize(isFront ? face.outward : -face.outward);
    barycentric = vec3(equal(ivec3(corner), ivec3(0, 1, 2)));
    fromEye = corner == 0 ? face.a : corner == 1 ? face.b : face.c;
    heightM = fromEye.z - face.footM;
#ifdef TEXTURED
    paint = toLinear(entry.w);
    vec4 firstUvs = uintBitsToFloat(record(int(entry.x) + 5 * triangle + 3));
    vec4 lastUvs = uintBitsToFloat(record(int(entry.x) + 5 * triangle + 4));
    mapPlace = (corner == 0 ? firstUvs.xy : corner == 1 ? firstUvs.zw : lastUvs.xy) +
               clamps * lastUvs.zw;
#else
    paint = toLinear(face.color);
    // Dark details, such as windows, still show in a new colour.
    float lightness = mix(0.6, 1.0, smoothstep(0.1, 0.35, max(paint.r, max(paint.g, paint.b))));
    if ((style & STYLE_RECOLORED) != 0) paint.rgb = lightness * toLinear(entry.w).rgb;
#endif

    gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * fromEye, 1.0);
    depthM = gl_Position.w;
    bool isLeftOut = inEntry >= int(entry.z >> COUNT_SHIFT) || face.outward == vec3(0.0) ||
                     (style & (isFront ? STYLE_NO_FRONTS : STYLE_NO_BACKS)) != 0;
    if (isLeftOut) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
}
