// SPDX-License-Identifier: LGPL-2.1-or-later
// Flames and sparks.

float random(vec2 cell)
{
    uvec2 u = uvec2(ivec2(cell)) * uvec2(2654435761u, 2246822519u);
    uint h = (u.x ^ (u.y >> 3) ^ (u.y << 11)) * 3266489917u;
    return float((h ^ (h >> 15)) * 668265263u >> 8) / 16777216.0;
}

float noise(vec2 p)
{
    vec2 cell = floor(p), f = smoothstep(0.0, 1.0, fract(p));
    return mix(mix(random(cell), random(cell + vec2(1, 0)), f.x),
               mix(random(cell + vec2(0, 1)), random(cell + 1.0), f.x), f.y);
}

void mainImage(out vec4 color, vec2 position)
{
    vec2 p = position / iResolution.y;
    float t = iTime;
    vec2 q = vec2(p.x * 6.0, p.y * 3.0 - t * 2.4);
    q.x += 1.6 * p.y * (noise(vec2(p.x * 3.0, p.y * 4.0 - t * 1.7)) - 0.5);
    float tongues = 0.55 * noise(q) + 0.3 * noise(q * 2.1 - vec2(0, t)) + 0.15 * noise(q * 4.3);
    float heat = max(0.3 + tongues * (0.85 + 0.7 * p.y) - 1.45 * p.y, 0.0);
    vec3 flame = smoothstep(vec3(0.0, 0.22, 0.7), vec3(0.42, 1.0, 1.35), vec3(heat));

    vec2 s = vec2(p.x * 9.0 + 0.4 * sin(p.y * 7.0 + t), p.y * 5.0);
    s.y -= t * (1.5 + 1.5 * random(vec2(floor(s.x), 7)));
    float spark = smoothstep(0.02, 0.004, length((fract(s) - 0.5) / vec2(9, 7)));
    spark *= step(0.8, random(floor(s))) * (1.1 - p.y);
    color = vec4(flame + spark * vec3(1.6, 0.8, 0.15), 1.0);
}
