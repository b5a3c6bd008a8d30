// Guides fade to half at this distance from the frozen eye, so that long ones do not hide the set.
uniform float reachM;

in vec4 color;
in vec3 fromOrigin;

out vec4 pixel;

void main() {
    float strength = 1.0 / (1.0 + pow(length(fromOrigin) / reachM, 3.0));
    pixel = vec4(color.rgb, color.a * strength);
    gl_FragDepth = plainDepth();
}
