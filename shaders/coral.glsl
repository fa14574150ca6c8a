// SPDX-License-Identifier: LGPL-2.1-or-later
// Coral that grows, is eaten away and grows back: two chemicals that react and spread.
// Each of the four buffers is one step, so it moves four times as fast as one would.
// The mouse seeds it.

vec2 chemicals(sampler2D state, ivec2 cell)
{
    ivec2 size = ivec2(iResolution.xy);
    return texelFetch(state, (cell + size) % size, 0).xy;
}

vec4 react(sampler2D state, vec2 position)
{
    ivec2 cell = ivec2(position);
    vec2 here = chemicals(state, cell), spread = -here;
    for (int i = 0; i < 9; i++)
        if (i != 4)
            spread += (i % 2 == 0 ? 0.05 : 0.2) * chemicals(state, cell + ivec2(i % 3, i / 3) - 1);

    float age = float(iFrame) / 60.0;
    vec2 p = position / iResolution.xy * 6.2831853;
    float season = sin(0.35 * age + p.x) * cos(0.23 * age + p.y);
    float feed = 0.05, kill = 0.064 + 0.003 * season, reaction = here.x * here.y * here.y;
    here += vec2(0.42, 0.21) * spread +
            vec2(feed * (1.0 - here.x) - reaction, reaction - (feed + kill) * here.y);

    vec2 seed = iResolution.xy * (0.5 + 0.4 * sin(floor(age / 4.0) * vec2(2.4, 3.9)));
    if (iFrame == 0)
        here = vec2(1, 0.5 * step(1.5, sin(3.0 * p.x + p.y) + sin(3.0 * p.y - p.x)));
    if ((iFrame % 240 == 0 && distance(position, seed) < 3.5) ||
        (iMouse.z > 0.0 && distance(position, iMouse.xy) < 2.5))
        here.y = 0.5;
    return vec4(clamp(here, 0.0, 1.0), 0, 1);
}

#pragma pass buffer-a
#pragma channel0 buffer-d nearest
void mainImage(out vec4 state, vec2 position) { state = react(iChannel0, position); }

#pragma pass buffer-b
#pragma channel0 buffer-a nearest
void mainImage(out vec4 state, vec2 position) { state = react(iChannel0, position); }

#pragma pass buffer-c
#pragma channel0 buffer-b nearest
void mainImage(out vec4 state, vec2 position) { state = react(iChannel0, position); }

#pragma pass buffer-d
#pragma channel0 buffer-c nearest
void mainImage(out vec4 state, vec2 position) { state = react(iChannel0, position); }

#pragma pass image
#pragma channel0 buffer-d nearest
void mainImage(out vec4 color, vec2 position)
{
    float growth = chemicals(iChannel0, ivec2(position)).y;
    float phase = 0.2 * iTime + 0.03 * (position.x + position.y) + 5.0 * growth;
    vec3 hue = 0.55 + 0.45 * cos(phase + vec3(0.0, 2.1, 4.2));
    color = vec4(hue * smoothstep(0.13, 0.31, growth), 1.0);
}
