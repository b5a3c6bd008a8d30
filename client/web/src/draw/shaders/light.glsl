// How light falls on a thing and reaches the eye, and its depth: the same for surfaces and peers.
const vec3 SUN_LIGHT = vec3(0.88, 0.76, 0.55);
const vec3 SKY_LIGHT = vec3(0.52, 0.60, 0.76);
const vec3 BOUNCED_LIGHT = vec3(0.58, 0.55, 0.52);

// Indoors, the eye's lamp has half its strength this far off.
const float LAMP_REACH_M = 9.0;
const vec3 LAMP_LIGHT = vec3(0.78, 0.70, 0.56);
const float DAYLIGHT_INDOORS = 0.42;

// Highlights above this are brought under white.
const float KNEE = 0.6;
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

// Leaves the mid-tones alone, and a sunlit white wall room for its lines.
vec3 compress(vec3 color) {
    vec3 excess = max(color - KNEE, 0.0);
    return color - excess + (1.0 - KNEE) * excess / (excess + 1.0 - KNEE);
}

vec3 throughAir(vec3 color) {
    return throughHaze(compress(color), fromEye);
}

float plainDepth() {
    return log2(1.0 + depthM) / DEPTH_OCTAVES;
}
