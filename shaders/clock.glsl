// SPDX-License-Identifier: LGPL-2.1-or-later
// The local time, inside a ring that fills with the seconds.

float bar(vec2 p, vec2 centre, vec2 reach)
{
    return length(max(abs(p - centre) - reach, 0.0));
}

// The distance from a seven-segment digit, in the pixels of a 64x64 wall.
float digit(vec2 p, int value)
{
    const int segments[10] = int[](0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F);
    const vec2 centres[7] = vec2[](vec2(0, 8), vec2(3, 4), vec2(3, -4), vec2(0, -8), vec2(-3, -4),
                                   vec2(-3, 4), vec2(0, 0));
    float nearest = 99.0;
    for (int i = 0; i < 7; i++)
        if ((segments[value] >> i & 1) == 1)
            nearest = min(nearest, bar(p, centres[i], i % 3 == 0 ? vec2(3, 0) : vec2(0, 4)));
    return nearest;
}

void mainImage(out vec4 color, vec2 position)
{
    float pixel = 64.0 / min(iResolution.x, iResolution.y);
    vec2 p = (position - 0.5 * iResolution.xy) * pixel;
    int minutes = int(iDate.w) / 60, number = p.x < 0.0 ? minutes / 60 : minutes % 60;
    float seconds = mod(iDate.w, 60.0);

    bool is_outer = abs(p.x) > 13.0, is_tens = is_outer == (p.x < 0.0);
    vec2 centre = vec2(sign(p.x) * (is_outer ? 18.0 : 8.0), 0);
    float ink = digit(p - centre, is_tens ? number / 10 : number % 10);
    if (fract(seconds) < 0.5)
        ink = min(ink, length(vec2(p.x, abs(p.y) - 4.0)));
    vec3 face = mix(vec3(1.0, 0.55, 0.2), vec3(1.0, 0.95, 0.8), smoothstep(-9.0, 9.0, p.y));
    face *= clamp((1.0 - ink) / pixel + 0.5, 0.0, 1.0);

    float around = fract(atan(p.x, p.y) / 6.2831853) * 60.0;
    float ring = clamp((1.2 - abs(length(p) - 29.5)) / pixel + 0.5, 0.0, 1.0);
    float filled = smoothstep(0.2, -0.2, around - seconds) * (0.4 + 0.6 * exp(0.1 * (around - seconds)));
    float mark = smoothstep(0.5, 0.2, abs(mod(around + 2.5, 5.0) - 2.5));
    vec3 hue = 0.55 + 0.45 * cos(around * 0.10472 + vec3(3.0, 5.1, 0.9));
    color = vec4(face + ring * max(hue * filled, 0.3 * mark), 1.0);
}
