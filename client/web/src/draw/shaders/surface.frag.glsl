// A surface's colour depends on that surface alone. Shadows or screen-space occlusion would change
// with whatever hidden geometry happened to be held.
const int STYLE_GROUND = 1 << 3;
const int STYLE_BUILDING = 1 << 4;
const int STYLE_EXTRUSION = 1 << 5;
const int STYLE_VARIANT_SHIFT = 6;
const int VARIANTS = 8;

// Buildings hide much of the sky from a street. This also parts the ground from sunlit walls.
const float GROUND_SHADE = 0.76;
// Slight enough to leave a material's colour recognisable, and enough to part a terrace of them.
const vec3 TINTS[VARIANTS] = vec3[](
    vec3(1.04, 1.04, 1.04), vec3(0.86, 0.79, 0.70), vec3(0.90, 0.95, 1.02), vec3(1.04, 0.98, 0.87),
    vec3(0.72, 0.75, 0.80), vec3(1.00, 0.90, 0.84), vec3(0.85, 0.88, 0.86), vec3(0.96, 0.95, 0.93));

const float STOREY_M = 3.3;

uniform vec3 eye;
uniform float pixelRatio;

flat in vec4 paint;
flat in int style;
in vec3 barycentric;
centroid in float heightM;

#ifdef TEXTURED
uniform sampler2D map;
// The alphas that this pass draws. A range that goes past 1 is drawn solid.
uniform vec2 alphaRange;
in vec2 mapPlace;
#endif

out vec4 pixel;

// The foot of a wall sees less sky than its top does.
float streetShade(vec3 normal) {
    float shade = 0.24 * exp(-heightM / 9.0) + 0.24 * exp(-heightM / 0.7);
    return 1.0 - shade * (1.0 - abs(normal.z));
}

// A faint line at each storey gives a scale to the bare walls of a raised footprint.
// The lines fade as they crowd together.
float storeyShade(vec3 normal, float pixelHeightM) {
    float storeys = heightM / STOREY_M;
    float offLineM = abs(storeys - max(round(storeys), 1.0)) * STOREY_M;
    float cover = 1.0 - smoothstep(0.0, 1.2 * pixelHeightM, offLineM - 0.008);
    float strength = 0.2 * (1.0 - smoothstep(0.05, 0.6, pixelHeightM));
    return 1.0 - cover * strength * step(abs(normal.z), 0.1);
}

// Mottling gives bare ground a scale, and shows that one is moving. Each size fades before it
// would shimmer.
float groundGrain(float pixelM) {
    vec2 place = eye.xy + fromEye.xy;
    float grain = 0.0;
    for (float sizeM = 0.015; sizeM < 30.0; sizeM *= 4.0) {
        place = mat2(0.8, 0.6, -0.6, 0.8) * place;
        grain += noise(place / sizeM) * (1.0 - smoothstep(0.5, 1.5, pixelM / sizeM));
    }
    return 1.0 + 0.07 * grain;
}

// How much of this pixel a crease's line covers. Lines fade on triangles too small to hold them.
float creaseCover() {
    vec3 across = dFdx(barycentric);
    vec3 up = dFdy(barycentric);
    vec3 altitudePx = inversesqrt(max(across * across + up * up, 1e-12)) / pixelRatio;
    vec3 isCrease = vec3(notEqual(ivec3(style) & ivec3(1, 2, 4), ivec3(0)));
    vec3 cover = isCrease * (1.0 - smoothstep(0.2, 1.3, barycentric * altitudePx)) *
                 smoothstep(1.0, 6.0, altitudePx);
    return max(cover.x, max(cover.y, cover.z));
}

// Real data has faces of different objects in one plane. Each variant lies a sliver of a pixel
// behind the last, and the ground behind them all, so that one face wins everywhere.
float depthOf(int variant) {
    float pixelDepth = min(fwidth(depthM) / (1.0 + depthM), 0.02) / DEPTH_OCTAVES;
    float rank = float((style & STYLE_GROUND) != 0 ? VARIANTS + variant : variant);
    return plainDepth() + rank * (0.03 * pixelDepth + 2e-7);
}

void main() {
    // Taken from the screen, this faces the eye whichever way the triangle winds.
    vec3 across = dFdx(fromEye);
    vec3 up = dFdy(fromEye);
    vec3 normal = normalize(cross(normalize(across), normalize(up)));
    float distanceM = length(fromEye);
    int variant = style >> STYLE_VARIANT_SHIFT;

#ifdef TEXTURED
    // A texture has detail of its own, so it gets light and nothing else.
    vec4 texel = paint * texture(map, mapPlace);
    vec3 color = texel.rgb * lightOn(normal);
    float opacity = alphaRange.y > 1.0 ? 1.0 : texel.a;
#else
    vec3 color = paint.rgb * lightOn(normal);
    float opacity = paint.a;
    color *= 1.0 - creaseCover() * mix(0.3, 0.55, exp(-distanceM / 300.0));
    if ((style & STYLE_BUILDING) != 0) {
        color *= TINTS[variant] * streetShade(normal);
    } else if ((style & STYLE_GROUND) != 0) {
        color *= GROUND_SHADE * groundGrain(max(length(across), length(up)));
    } else if (indoors && normal.z > 0.7) {
        color *= groundGrain(max(length(across), length(up)));
    }
    if ((style & STYLE_EXTRUSION) != 0) {
        color *= storeyShade(normal, length(vec2(across.z, up.z)) + 1e-6);
    }
#endif

    pixel = vec4(toScreen(throughAir(color)), opacity);
    gl_FragDepth = depthOf(variant);
#ifdef TEXTURED
    // Last, because derivatives need every pixel's neighbours.
    if (texel.a < alphaRange.x || texel.a >= alphaRange.y) discard;
#endif
}
