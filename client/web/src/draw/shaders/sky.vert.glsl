// One triangle that covers the screen, at the far plane.
uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;

in vec3 position;

out vec3 ray;

void main() {
    vec2 slope = position.xy / vec2(projectionMatrix[0][0], projectionMatrix[1][1]);
    ray = transpose(mat3(viewMatrix)) * vec3(slope, -1.0);
    gl_Position = vec4(position.xy, 1.0, 1.0);
}
