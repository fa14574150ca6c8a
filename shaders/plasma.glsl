// SPDX-License-Identifier: LGPL-2.1-or-later
// Glowing ribbons of colour that fold through each other, with black between them.

void mainImage(out vec4 color, vec2 position)
{
    vec2 p = (2.0 * position - iResolution.xy) / iResolution.y * 1.3;
    float t = iTime * 0.45;
    for (float i = 1.0; i < 5.0; i++)
        p += 0.55 / i * sin(1.3 * i * p.yx + t * (1.0 + 0.2 * i) + vec2(1.7, 4.1) * i);

    float field = 1.2 * (p.x + p.y) + sin(1.4 * length(p) - t);
    float ribbon = smoothstep(-0.55, 1.0, sin(2.0 * field));
    vec3 hue = 0.5 + 0.5 * cos(0.9 * field + 0.8 * p.x + t + vec3(0.0, 2.1, 4.2));
    hue *= hue / max(max(hue.r, hue.g), hue.b);
    color = vec4(hue * ribbon * 1.1 + 0.25 * pow(ribbon, 12.0), 1.0);
}
