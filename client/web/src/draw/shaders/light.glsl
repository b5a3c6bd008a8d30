// How light falls on a thing and reaches the eye, and its depth: the same for surfaces and peers.
const vec3 SUN_LIGHT = vec3(0.84, 0.70, 0.47);
const vec3 SKY_LIGHT = vec3(0.54, 0.62, 0.82);
const vec3 BOUNCED_LIGHT = vec3(0.54, 0.52, 0.52);

// Indoors, the eye's lamp has half its strength this far off.
const float LAMP_REACH_M = 9.0;
const vec3 LAMP_LIGHT = vec3(0.78, 0.70, 0.56);
const float DAYLIGHT_INDOORS = 0.42;

const float HAZE_DISTANCE_M = 7000.0;
// Haze lies low: a sightline that climbs or falls this far meets half as much.
const float HAZE_HEIGHT_M = 600.0;
// However far a tower is, this much of its colour is left, so that it stands against the sky.
const float LEAST_CLARITY = 0.3;
// Depth is logarithmic up to 2 to this power, in metres. A step is a millionth of the distance.
const float DEPTH_OCTAVES = 24.0;

uniform bool indoors;

in vec3 fromEye;
centroid in float depthM;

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

// Brings highlights under white without dulling the mid-tones.
vec3 compress(vec3 color) {
    vec3 excess = max(color - 0.6, 0.0);
    return color - excess + 0.4 * (1.0 - exp(-excess / 0.4));
}

vec3 throughAir(vec3 color) {
    float distanceM = length(fromEye);
    float hazyM = distanceM / (1.0 + abs(fromEye.z) / HAZE_HEIGHT_M);
    float haze = (1.0 - LEAST_CLARITY) * (1.0 - exp(-hazyM / HAZE_DISTANCE_M));
    return mix(compress(color), skyColor(fromEye / distanceM), haze);
}

float plainDepth() {
    return log2(1.0 + depthM) / DEPTH_OCTAVES;
}
