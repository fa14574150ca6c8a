// SPDX-License-Identifier: LGPL-2.1-or-later
// Whatever is bright in the video leaves a rainbow behind it, for hub75shader.

#pragma pass buffer-a
#pragma channel0 video
#pragma channel1 buffer-a nearest

void mainImage(out vec4 trail, vec2 position)
{
    vec3 video = texture(iChannel0, position / iResolution.xy).rgb;
    float faded = texelFetch(iChannel1, ivec2(position), 0).a - 0.8 * iTimeDelta;
    trail = vec4(video, max(dot(video, vec3(0.3, 0.55, 0.15)), faded));
}

#pragma pass image
#pragma channel0 buffer-a nearest

void mainImage(out vec4 color, vec2 position)
{
    vec4 trail = texelFetch(iChannel0, ivec2(position), 0);
    float left = trail.a - dot(trail.rgb, vec3(0.3, 0.55, 0.15));
    vec3 hue = 0.5 + 0.5 * cos(7.0 * trail.a + vec3(0.0, 2.1, 4.2));
    color = vec4(trail.rgb + hue * sqrt(max(left, 0.0)) * smoothstep(0.02, 0.2, left), 1.0);
}
