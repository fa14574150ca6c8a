// SPDX-License-Identifier: LGPL-2.1-or-later
// The outlines of the video as neon tubes, for hub75shader.

vec3 video(vec2 position)
{
    return texture(iChannel0, position / iResolution.xy).rgb;
}

void mainImage(out vec4 color, vec2 position)
{
    // Each read between four pixels is their mean.
    vec3 rising = video(position + 0.5) - video(position - 0.5);
    vec3 falling = video(position + vec2(0.5, -0.5)) - video(position - vec2(0.5, -0.5));
    float edge = smoothstep(0.08, 0.5, sqrt(dot(rising, rising) + dot(falling, falling)));
    vec2 uv = position / iResolution.y;
    vec3 hue = 0.55 + 0.45 * cos(iTime + 3.0 * (uv.x + uv.y) + vec3(0.0, 2.1, 4.2));
    color = vec4(hue * edge, 1.0);
}
