// SPDX-License-Identifier: LGPL-2.1-or-later
// A flight through stars, which stretch into streaks as they pass.

const float LAYERS = 5.0;

vec3 random3(vec2 cell)
{
    uint h = uint(int(cell.x)) * 2654435761u + uint(int(cell.y)) * 2246822519u;
    h = (h ^ (h >> 15)) * 3266489917u;
    h = (h ^ (h >> 13)) * 668265263u;
    return vec3(uvec3(h >> 22, h >> 12, h >> 2) & 1023u) / 1023.0;
}

void mainImage(out vec4 color, vec2 position)
{
    vec2 p = (2.0 * position - iResolution.xy) / iResolution.y;
    float radius = length(p), pixel = 2.0 / iResolution.y;
    float angle = (atan(p.y, p.x) + 0.1 * iTime) / 6.2831853;
    vec3 light = vec3(0);
    // Each layer cuts the sky into wedges, and one star at a time flies down each wedge.
    for (float layer = 0.0; layer < LAYERS; layer++) {
        float wedges = 17.0 + 4.0 * layer, across = fract(angle) * wedges;
        vec3 lane = random3(vec2(floor(across), layer));
        float flight = iTime * (0.22 + 0.2 * lane.x) + 9.0 * lane.y, age = fract(flight);
        vec3 star = random3(vec2(floor(across) + 64.0 * layer, floor(flight)));
        float head = (0.08 + 0.3 * star.z) / (1.02 - age), tail = 0.3 * age * age * head + pixel;
        float aside = (fract(across) - 0.3 - 0.4 * star.x) / wedges * 6.2831853 * radius;
        float shape = smoothstep(1.1 * pixel + 0.008 * head, 0.0, abs(aside)) *
                      smoothstep(head + pixel, head, radius) * smoothstep(head - tail, head, radius);
        vec3 tint = mix(vec3(0.25, 0.5, 1.0), vec3(1.0, 0.6, 0.3), smoothstep(0.4, 1.0, star.y));
        light += tint * shape * shape * 3.0 * age * age;
    }
    color = vec4(pow(light, vec3(1.0 / 2.2)), 1.0);
}
