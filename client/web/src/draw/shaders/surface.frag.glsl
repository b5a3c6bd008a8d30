// A surface's colour depends on that surface alone. Shadows or screen-space occlusion would change
// with whatever hidden geometry happened to be held.
const int STYLE_GROUND = 1 << 3;
const int STYLE_BUILDING = 1 << 4;
const int STYLE_EXTRUSION = 1 << 5;
const int STYLE_VARIANT_SHIFT = 6;
const int VARIANTS = 8;

const vec3 SUN_LIGHT = vec3(0.84, 0.70, 0.47);
const vec3 SKY_LIGHT = vec3(0.54, 0.62, 0.82);
const vec3 BOUNCED_LIGHT = vec3(0.54, 0.52, 0.52);
// Buildings hide much of the sky from a street. This also parts the ground from sunlit walls.
const float GROUND_SHADE = 0.76;
// Slight enough to leave a material's colour recognisable, and enough to part a terrace of them.
const vec3 TINTS[VARIANTS] = vec3[](
    vec3(1.04, 1.04, 1.04), vec3(0.86, 0.79, 0.70), vec3(0.90, 0.95, 1.02), vec3(1.04, 0.98, 0.87),
    vec3(0.72, 0.75, 0.80), vec3(1.00, 0.90, 0.84), vec3(0.85, 0.88, 0.86), vec3(0.96, 0.95, 0.93));

// Indoors, the eye's lamp has half its strength this far off.
const float LAMP_REACH_M = 9.0;
const vec3 LAMP_LIGHT = vec3(0.78, 0.70, 0.56);
const float DAYLIGHT_INDOORS = 0.42;

const float STOREY_M = 3.3;

const float HAZE_DISTANCE_M = 7000.0;
// Haze lies low: a sightline that climbs or falls this far meets half as much.
const float HAZE_HEIGHT_M = 600.0;
// However far a tower is, this much of its colour is left, so that it stands against the sky.
const float LEAST_CLARITY = 0.3;
// Depth is logarithmic up to 2 to this power, in metres. A step is a millionth of the distance.
const float DEPTH_OCTAVES = 24.0;

uniform vec3 eye;
uniform float pixelRatio;
uniform bool indoors;

flat in vec4 paint;
flat in int style;
in vec3 fromEye;
in vec3 barycentric;
centroid in float heightM;
centroid in float depthM;

#ifdef TEXTURED
uniform sampler2D map;
// The alphas that this pass draws. A range that goes past 1 is drawn solid.
uniform vec2 alphaRange;
in vec2 mapPlace;
#endif

out vec4 pixel;

vec3 lightOn(vec3 normal) {
    float sun = dot(normal, TO_SUN);
    // The sky is brightest round the sun, which tells apart walls that are both in the shade.
    vec3 ambient = mix(BOUNCED_LIGHT, SKY_LIGHT, 0.5 + 0.5 * normal.z) * (1.0 + 0.4 * sun);
    vec3 daylight = ambient + SUN_LIGHT * max(sun, 0.0);
    if (!indoors) return daylight;
    // By daylight alone, a wall and the one seen through its doorway would be the same colour.
    float facing = 0.5 - 0.5 * dot(normal, normalize(fromEye));
    float reach = 1.0 / (1.0 + dot(fromEye, fromEye) / (LAMP_REACH_M * LAMP_REACH_M));
    return DAYLIGHT_INDOORS * daylight + LAMP_LIGHT * facing * reach;
}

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
    float depth = log2(1.0 + depthM) / DEPTH_OCTAVES;
    float pixelDepth = min(fwidth(depthM) / (1.0 + depthM), 0.02) / DEPTH_OCTAVES;
    float rank = float((style & STYLE_GROUND) != 0 ? VARIANTS + variant : variant);
    return depth + rank * (0.03 * pixelDepth + 2e-7);
}

// Brings highlights under white without dulling the mid-tones.
vec3 compress(vec3 color) {
    vec3 excess = max(color - 0.6, 0.0);
    return color - excess + 0.4 * (1.0 - exp(-excess / 0.4));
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
    float hazyM = distanceM / (1.0 + abs(fromEye.z) / HAZE_HEIGHT_M);
    float haze = (1.0 - LEAST_CLARITY) * (1.0 - exp(-hazyM / HAZE_DISTANCE_M));
    color = mix(compress(color), skyColor(fromEye / distanceM), haze);

    pixel = vec4(toScreen(color), opacity);
    gl_FragDepth = depthOf(variant);
#ifdef TEXTURED
    // Last, because derivatives need every pixel's neighbours.
    if (texel.a < alphaRange.x || texel.a >= alphaRange.y) discard;
#endif
}
