uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
uniform vec3 anchor;     // From the eye: the middle of the label's lower edge.
uniform vec2 sizePx;
uniform vec2 viewportPx;

in vec2 uv;

out vec2 mapPlace;
out vec3 fromEye;
centroid out float depthM;

void main() {
    mapPlace = uv;
    fromEye = anchor;
    gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * anchor, 1.0);
    depthM = gl_Position.w;
    // On whole pixels, so that the letters are sharp.
    vec2 cornerPx = round((0.5 + 0.5 * gl_Position.xy / depthM) * viewportPx - vec2(0.5 * sizePx.x, 0.0));
    gl_Position.xy = (2.0 * (cornerPx + uv * sizePx) / viewportPx - 1.0) * depthM;
}
