uniform sampler2D map;
uniform float opacity;

in vec2 mapPlace;

out vec4 pixel;

void main() {
    pixel = texture(map, mapPlace) * vec4(1.0, 1.0, 1.0, opacity);
    gl_FragDepth = plainDepth();
}
