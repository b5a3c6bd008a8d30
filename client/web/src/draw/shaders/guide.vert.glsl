// Draws faces, and lines of a fixed width in pixels. guides.ts writes the attributes.
const float NEAREST_M = 0.1;

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
uniform vec3 origin;     // From the eye: what the positions are measured from.
uniform vec2 viewportPx;

in vec3 position;
in vec3 otherEnd; // Of a line.
in vec2 shiftPx;  // To the left of the way to the other end, and away from it. Zero in a face.
in vec4 paint;

out vec4 color;
out vec3 fromOrigin;
out vec3 fromEye;
centroid out float depthM;

vec4 project(vec3 place) {
    return projectionMatrix * vec4(mat3(viewMatrix) * (origin + place), 1.0);
}

void main() {
    color = paint;
    fromOrigin = position;
    gl_Position = project(position);
    vec4 other = project(otherEnd);
    if (shiftPx.x != 0.0 && max(gl_Position.w, other.w) > NEAREST_M) {
        // What is behind the eye has no place on the screen, so the line is cut short of it.
        float depthChangeM = other.w - gl_Position.w;
        if (gl_Position.w < NEAREST_M) {
            fromOrigin = mix(position, otherEnd, (NEAREST_M - gl_Position.w) / depthChangeM);
            gl_Position = project(fromOrigin);
        } else if (other.w < NEAREST_M) {
            other = mix(gl_Position, other, (NEAREST_M - gl_Position.w) / depthChangeM);
        }
        vec2 wayPx = (other.xy / other.w - gl_Position.xy / gl_Position.w) * viewportPx;
        vec2 way = wayPx / max(length(wayPx), 1e-6);
        vec2 movePx = shiftPx.x * vec2(-way.y, way.x) - shiftPx.y * way;
        gl_Position.xy += 2.0 * movePx / viewportPx * gl_Position.w;
    }
    fromEye = origin + fromOrigin;
    depthM = gl_Position.w;
}
