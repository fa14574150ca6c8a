// SPDX-License-Identifier: LGPL-2.1-or-later
// Northern lights over mountains.

float ripple(float x, float t)
{
    return 0.55 * sin(x + t) + 0.3 * sin(2.3 * x - 1.3 * t + 1.0) + 0.15 * sin(5.1 * x + 1.9 * t);
}

void mainImage(out vec4 color, vec2 position)
{
    vec2 p = (position - vec2(0.5 * iResolution.x, 0)) / iResolution.y;
    float t = iTime * 0.5, pixel = 1.0 / iResolution.y;
    vec3 light = vec3(0);
    for (float i = 0.0; i < 3.0; i++) {
        float x = p.x * (1.0 + 0.25 * p.y) + 3.0 * i;
        float above = p.y - 0.34 - 0.14 * i - 0.15 * ripple(3.2 * x, t * (1.0 - 0.2 * i));
        float rays = 0.6 + 0.4 * ripple(17.0 * x + 2.0 * sin(3.0 * x - t), 2.0 * t);
        float height = above / (0.12 + 0.32 * rays);
        float curtain = smoothstep(-0.025, 0.02, above) * pow(max(1.0 - height, 0.0), 3.0);
        vec3 hue = mix(vec3(0.02, 1.0, 0.15 + 0.15 * i), vec3(1.3, 0.0, 1.8),
                       smoothstep(0.05, 0.65, height));
        light += hue * curtain * rays * smoothstep(-0.7, 0.8, ripple(2.0 * x + i, -0.8 * t));
    }
    uvec2 u = uvec2(position) * uvec2(2654435761u, 2246822519u);
    uint star = (u.x ^ (u.y >> 3) ^ (u.x >> 15)) * 3266489917u >> 16;
    light += step(float(star), 700.0) * (0.13 + 0.12 * sin(2.0 * iTime + float(star)));
    light += vec3(0.0, 0.015, 0.06) * smoothstep(0.32, 0.0, p.y);

    float ridge = 0.25 - 0.15 * abs(asin(sin(5.0 * p.x + 0.9))) / 1.57 - 0.04 * abs(sin(13.0 * p.x));
    color = vec4(pow(light * smoothstep(-pixel, pixel, p.y - ridge), vec3(1.0 / 2.2)), 1.0);
}
