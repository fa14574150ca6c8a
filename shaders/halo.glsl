// SPDX-License-Identifier: LGPL-2.1-or-later
// The waveform bent into a ring that swells with the bass and sheds echoes, for hub75shaderscope.

#pragma pass buffer-a
#pragma channel0 sound
#pragma channel1 buffer-a

void mainImage(out vec4 light, vec2 position)
{
    vec2 p = (2.0 * position - iResolution.xy) / iResolution.y;
    float around = abs(atan(p.x, p.y)) / 3.1415927;
    float bass = texture(iChannel0, vec2(0.008, 0.25)).x;
    float wave = texture(iChannel0, vec2(0.5 * around, 0.75)).x - 0.5;
    float gap = abs(length(p) - 0.15 - 0.3 * bass - 0.6 * wave);
    vec3 hue = 0.5 + 0.5 * cos(1.5 * iTime + 2.5 * around + vec3(0.0, 2.1, 4.2));
    vec3 ring = (hue * hue + 0.15) * smoothstep(0.01 + 2.5 / iResolution.y, 0.0, gap);

    vec2 inward = (position / iResolution.xy - 0.5) * exp(-2.2 * iTimeDelta) + 0.5;
    vec3 echo = texture(iChannel1, inward).rgb * exp(-vec3(11.0, 16.0, 8.0) * iTimeDelta);
    light = vec4(max(ring, echo - 0.001), 1.0);
}

#pragma pass image
#pragma channel0 buffer-a nearest

void mainImage(out vec4 color, vec2 position)
{
    color = pow(texelFetch(iChannel0, ivec2(position), 0), vec4(1.0 / 2.2));
}
