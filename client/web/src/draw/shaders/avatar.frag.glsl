const float SHADE_RADIUS = 1.35;
const float DEEPEST_SHADE = 0.4;

flat in vec3 paint;
in vec3 outward;
in vec2 offAxis;

out vec4 pixel;

void main() {
#ifdef SHADE
    float opacity = DEEPEST_SHADE * (1.0 - smoothstep(0.3, SHADE_RADIUS, length(offAxis)));
#else
    float opacity = 1.0;
#endif
    pixel = vec4(toScreen(throughAir(paint * lightOn(normalize(outward)))), opacity);
    gl_FragDepth = plainDepth();
}
