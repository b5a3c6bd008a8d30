// A surface's colour depends on that surface alone. Shadows or screen-space occlusion would change
// with whatever hidden geometry happened to be held.

// Buildings hide much of the sky from a street. This also parts the ground from sunlit walls.
// From afar it is darker still, which draws the streets between roofs that are a few pixels wide.
const vec3 GROUND_SHADE_NEAR = vec3(0.64, 0.65, 0.68);
const vec3 GROUND_SHADE_FAR = vec3(0.30, 0.34, 0.40);
// Slight enough to leave a material's colour recognisable, and enough to part a terrace of them.
const vec3 TINTS[VARIANTS] = vec3[](
    vec3(1.04, 1.04, 1.04), vec3(0.86, 0.79, 0.70), vec3(0.90, 0.95, 1.02), vec3(1.04, 0.98, 0.87),
    vec3(0.72, 0.75, 0.80), vec3(1.00, 0.90, 0.84), vec3(0.85, 0.88, 0.86), vec3(0.96, 0.95, 0.93));
const vec3 MEAN_TINT = vec3(0.92, 0.91, 0.89);
// From afar, low roofs are warm and high ones pale, so that a city's districts show.
const vec3 LOW_TINT = vec3(0.92, 0.82, 0.70);
const vec3 HIGH_TINT = vec3(1.10, 1.13, 1.16);
// From kilometres off, roofs are all that shows. Nearer, they must differ from sunlit walls.
const float FAR_ROOF_GAIN = 1.45;
// Of a building's strongest channel, the least that each channel gets.
const vec3 LEAST_SHARES = vec3(0.12, 0.16, 0.10);

// In the see-through mode.
const float GHOST_OPACITY = 0.3;
const float GHOST_LINE_OPACITY = 0.85;
const vec3 GHOST_FROST = vec3(0.85, 0.92, 1.0);
const float GHOST_FROST_SHARE = 0.22;
// Of light that meets glass square on.
const float GLASS_REFLECTANCE = 0.06;

const float STOREY_M = 3.3;

uniform vec3 eye;
uniform float pixelRatio;

flat in vec4 paint;
flat in int style;
flat in vec3 normal;
in vec3 barycentric;
centroid in float heightM;

#ifdef TEXTURED
uniform sampler2D map;
// The alphas that this pass draws, and whether they blend or count as solid.
uniform vec2 alphaRange;
uniform bool blendsAlpha;
in vec2 mapPlace;
#endif

out vec4 pixel;

bool has(int bits) {
    return (style & bits) != 0;
}

// The foot of a wall sees less sky than its top does.
float streetShade() {
    float shade = 0.24 * exp(-heightM / 9.0) + 0.24 * exp(-heightM / 0.7);
    return 1.0 - shade * (1.0 - abs(normal.z));
}

// A faint line at each storey gives a scale to the bare walls of a raised footprint.
// The lines fade as they crowd together.
float storeyShade(float pixelHeightM) {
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
        float strength = 1.0 - smoothstep(0.15, 0.8, pixelM / sizeM);
        if (strength > 0.0) grain += strength * noise(place / sizeM);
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
    float rank = float(has(STYLE_GROUND) ? VARIANTS + variant : variant);
    return plainDepth() + rank * (0.03 * pixelDepth + 2e-7);
}

// A stand-in cannot have the tints of its members, so they fade out before stand-ins take over. What
// replaces them follows from height, which a stand-in keeps.
vec3 buildingTint(int variant, float distanceM) {
    float farness = smoothstep(150.0, 900.0, distanceM);
    vec3 byHeight = mix(HIGH_TINT, LOW_TINT, exp(-heightM / 28.0));
    byHeight *= mix(1.0, FAR_ROOF_GAIN, max(normal.z, 0.0) * smoothstep(1e3, 7e3, distanceM));
    return mix(TINTS[variant], byHeight * mix(MEAN_TINT, TINTS[variant], 0.25), farness);
}

// What a surface with no texture gets in place of one.
vec3 relief(int variant, float distanceM, vec3 across, vec3 up) {
    float pixelM = max(length(across), length(up));
    vec3 tint = vec3(1.0);
    if (has(STYLE_BUILDING)) {
        tint = (has(STYLE_RECOLORED) ? MEAN_TINT : buildingTint(variant, distanceM)) * streetShade();
    } else if (has(STYLE_GROUND)) {
        tint *= mix(GROUND_SHADE_FAR, GROUND_SHADE_NEAR, exp(-distanceM / 400.0));
        tint *= groundGrain(pixelM);
    } else if (indoors && normal.z > 0.7) {
        tint *= groundGrain(pixelM);
    }
    return has(STYLE_EXTRUSION) ? tint * storeyShade(length(vec2(across.z, up.z)) + 1e-6) : tint;
}

// City models often mark roofs in a pure red that no tile has. Likelier colours stay as they are.
vec3 weather(vec3 color) {
    return max(color, LEAST_SHARES * max(color.r, max(color.g, color.b)));
}

// Glass mirrors the sky, and more so at a slant (Schlick's approximation).
vec4 glaze(vec4 glass, vec3 direction) {
    float slant = clamp(1.0 + dot(direction, normal), 0.0, 1.0);
    float mirrored = mix(GLASS_REFLECTANCE, 1.0, pow(slant, 5.0));
    float opacity = mix(glass.a, 1.0, mirrored);
    vec3 sky = skyColor(reflect(direction, normal));
    return vec4(mix(glass.rgb * glass.a, sky, mirrored) / opacity, opacity);
}

void main() {
    float distanceM = length(fromEye);
    int variant = style >> STYLE_VARIANT_SHIFT;
    // Flatter light lets a colour be found in a legend from the shaded side too.
    vec3 light = mix(lightOn(normal), vec3(1.0), has(STYLE_RECOLORED) ? 0.4 : 0.0);

#ifdef TEXTURED
    // A texture has detail of its own, so it gets light and nothing else.
    vec4 texel = texture(map, mapPlace);
    if (has(STYLE_RECOLORED)) texel.rgb = vec3(0.55 + 0.45 * sqrt(texel.g));
    texel *= paint;
    vec4 color = vec4(texel.rgb * light, blendsAlpha ? texel.a : 1.0);
    float line = 0.0;
#else
    float line = creaseCover();
    bool isWeathered = has(STYLE_BUILDING) && !has(STYLE_RECOLORED);
    vec4 color = vec4((isWeathered ? weather(paint.rgb) : paint.rgb) * light, paint.a);
    color.rgb *= relief(variant, distanceM, dFdx(fromEye), dFdy(fromEye));
    color.rgb *= 1.0 - line * mix(0.3, 0.55, exp(-distanceM / 300.0));
    if (color.a > 0.0 && color.a < 0.99 && !indoors) color = glaze(color, fromEye / distanceM);
#endif

    if (has(STYLE_GHOST)) {
        // Many dull layers would add up to mud.
        if (!has(STYLE_RECOLORED)) color.rgb = mix(color.rgb, GHOST_FROST, GHOST_FROST_SHARE);
        color.rgb *= 1.0 - 0.85 * line;
        color.a *= mix(GHOST_OPACITY, GHOST_LINE_OPACITY, line);
    }
    pixel = vec4(toScreen(throughAir(color.rgb)), color.a);
    gl_FragDepth = depthOf(variant);
#ifdef TEXTURED
    // Last, because derivatives need every pixel's neighbours.
    if (texel.a < alphaRange.x || texel.a >= alphaRange.y) discard;
#endif
}
