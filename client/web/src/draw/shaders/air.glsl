// The light and air that the sky and the surfaces share. Colours are linear, and Z is up.
precision highp float;
precision highp int;

// From the south-west and off every axis, so that no two walls of a box are equally bright.
const vec3 TO_SUN = normalize(vec3(-0.42, -0.66, 0.62));
const vec3 ZENITH = vec3(0.08, 0.28, 0.68);
const vec3 HORIZON = vec3(0.66, 0.77, 0.88);
const vec3 SUN_GLOW = vec3(0.88, 0.95, 0.90);

const float HAZE_DISTANCE_M = 7000.0;
// Haze lies low: a sightline that climbs or falls this far meets half as much.
const float HAZE_HEIGHT_M = 600.0;
// However far a tower is, this much of its colour is left, so that it stands against the sky.
const float LEAST_CLARITY = 0.3;

// The clear sky in a unit direction. Far surfaces fade to this, so they meet the sky with no seam.
vec3 skyColor(vec3 direction) {
    vec3 color = mix(ZENITH, HORIZON, exp(-3.2 * max(direction.z, 0.0)));
    return mix(color, SUN_GLOW, 0.3 * pow(max(dot(direction, TO_SUN), 0.0), 10.0));
}

vec3 throughHaze(vec3 color, vec3 offset) {
    float distanceM = length(offset);
    float hazyM = distanceM / (1.0 + abs(offset.z) / HAZE_HEIGHT_M);
    float haze = (1.0 - LEAST_CLARITY) * (1.0 - exp(-hazyM / HAZE_DISTANCE_M));
    return mix(color, skyColor(offset / distanceM), haze);
}

// From 0 to 1. Integer arithmetic gives the same quality at any distance from the origin.
float hash(vec2 square) {
    uvec2 bits = uvec2(ivec2(square)) * uvec2(0x9e3779b1u, 0x85ebca77u);
    uint mixed = bits.x ^ bits.y;
    mixed = (mixed ^ (mixed >> 15)) * 0x2c1b3c6du;
    return float(mixed >> 8) / 16777216.0;
}

// Smooth value noise, from -0.5 to 0.5.
float noise(vec2 place) {
    vec2 square = floor(place);
    vec2 blend = smoothstep(0.0, 1.0, place - square);
    float south = mix(hash(square), hash(square + vec2(1, 0)), blend.x);
    float north = mix(hash(square + vec2(0, 1)), hash(square + vec2(1, 1)), blend.x);
    return mix(south, north, blend.y) - 0.5;
}

// Encodes for the screen, with a dither that keeps slow gradients from showing bands.
vec3 toScreen(vec3 color) {
    return pow(color, vec3(1.0 / 2.2)) + (hash(gl_FragCoord.xy) - 0.5) / 255.0;
}
