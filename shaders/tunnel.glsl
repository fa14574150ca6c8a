// SPDX-License-Identifier: LGPL-2.1-or-later
// A flight down a winding tunnel of neon hexagons.

const float RINGS = 14.0;

float hexagon(vec2 p)
{
    p = abs(p);
    return max(p.y, dot(p, vec2(0.866, 0.5)));
}

vec2 path(float z)
{
    return vec2(1.1 * sin(z * 0.21), 0.9 * cos(z * 0.16));
}

void mainImage(out vec4 color, vec2 position)
{
    vec2 p = (2.0 * position - iResolution.xy) / iResolution.y;
    float pixel = 2.0 / iResolution.y, travel = iTime * 2.2;
    vec3 light = vec3(0);
    for (float i = 1.0; i <= RINGS; i++) {
        float ring = floor(travel) + i, depth = ring - travel, scale = 0.42 * depth;
        float turn = 0.11 * ring + 0.25 * iTime, c = cos(turn), s = sin(turn);
        vec2 q = mat2(c, s, -s, c) * (p * scale - path(ring) + path(travel));
        float distance = abs(hexagon(q) - 1.0) / scale, width = 0.028 / scale;
        float tube = smoothstep(width + pixel, max(width - pixel, 0.0), distance);
        float halo = smoothstep(5.0 * width, 0.0, distance);
        float fade = smoothstep(RINGS, 1.0, depth) * smoothstep(0.0, 0.8, depth);
        vec3 hue = 0.5 + 0.5 * cos(0.42 * ring + vec3(0.0, 2.1, 4.2));
        light += hue * hue * hue * (1.5 * tube + 0.1 * halo * halo) * fade * fade * fade;
    }
    color = vec4(pow(light, vec3(1.0 / 2.2)), 1.0);
}
