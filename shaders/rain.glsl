// SPDX-License-Identifier: LGPL-2.1-or-later
// Green glyphs that rain down the wall, drawn pixel for pixel.

uint scramble(ivec3 seed)
{
    uvec3 u = uvec3(seed) * uvec3(2654435761u, 2246822519u, 374761393u);
    uint h = u.x + u.y + u.z;
    h = (h ^ (h >> 15)) * 3266489917u;
    return (h ^ (h >> 13)) * 668265263u >> 16;
}

void mainImage(out vec4 color, vec2 position)
{
    const ivec2 CELL = ivec2(4, 6);
    ivec2 pixel = ivec2(position.x, iResolution.y - position.y);
    ivec2 cell = pixel / CELL, inside = pixel % CELL;
    float lane = float(scramble(ivec3(cell.x, -1, 0))) / 65536.0;
    float behind = mod(iTime * (4.0 + 6.0 * lane) + 997.0 * lane - float(cell.y), 13.0 + 7.0 * lane);

    uint glyph = scramble(ivec3(cell, iTime * 1.5 + 0.37 * float(cell.x + cell.y)));
    glyph |= scramble(ivec3(cell.yx, glyph)) & 0x2492u | 0x1001u << glyph % 3u;
    bool is_lit = inside.x < 3 && inside.y < 5 && (glyph >> (inside.y * 3 + inside.x) & 1u) == 1u;
    vec3 ink = mix(vec3(0.85, 1.0, 0.9), vec3(0.0, 0.9, 0.25), smoothstep(0.7, 1.6, behind));
    color = vec4(is_lit ? ink * max(1.0 - behind / 9.5, 0.0) : vec3(0), 1.0);
}
