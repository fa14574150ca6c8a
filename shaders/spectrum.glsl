// SPDX-License-Identifier: LGPL-2.1-or-later
// A spectrum analyser with falling peaks, for hub75shaderscope.

const float BAR_WIDTH = 4.0;

#pragma pass buffer-a
#pragma channel0 sound
#pragma channel1 buffer-a nearest

// Each bar keeps its level, its peak and the peak's speed.
void mainImage(out vec4 state, vec2 position)
{
    if (position.y > 1.0)
        return;
    float bars = iResolution.x / BAR_WIDTH, bar = floor(position.x / BAR_WIDTH), loudest = 0.0;
    for (float i = 0.5; i < 16.0; i++) {
        float pitch = (bar + i / 16.0) / bars;
        float level = texture(iChannel0, vec2(exp2(7.5 * (pitch - 1.0)), 0.25)).x;
        // Music has less treble than bass, and the texture is full at -30 dB.
        loudest = max(loudest, level * (0.92 + 0.25 * pitch));
    }
    float level = min(loudest * loudest, 0.97);
    vec4 last = texelFetch(iChannel1, ivec2(position), 0);
    float peak = last.y - last.z * iTimeDelta;
    state = level >= peak ? vec4(level, level, 0, 1) : vec4(level, peak, last.z + iTimeDelta, 1);
}

#pragma pass image
#pragma channel0 buffer-a nearest

void mainImage(out vec4 color, vec2 position)
{
    vec2 heights = texelFetch(iChannel0, ivec2(position.x, 0), 0).xy * iResolution.y;
    vec2 uv = position / iResolution.xy;
    vec3 hue = 0.5 + 0.5 * cos(4.6 * uv.y + 0.8 * uv.x + vec3(1.7, 4.0, 5.9));
    vec3 bar = hue * clamp(heights.x - position.y + 0.5, 0.0, 1.0);
    float cap = step(1.0, heights.y) * step(abs(heights.y - position.y + 0.5), 0.5);
    color = vec4(max(bar, cap) * step(mod(position.x, BAR_WIDTH), BAR_WIDTH - 1.0), 1.0);
}
