// SPDX-License-Identifier: LGPL-2.1-or-later
// Ray-marched drops of coloured liquid that melt into each other.

const int DROPS = 5;
vec3 centres[DROPS];

// A smooth union: the distance is the logarithm of a sum of these.
float weight(vec3 p, int i)
{
    return exp2(-7.0 * (length(p - centres[i]) - 0.4));
}

float scene(vec3 p)
{
    float sum = 0.0;
    for (int i = 0; i < DROPS; i++)
        sum += weight(p, i);
    return -log2(sum) / 7.0;
}

vec3 shade(vec3 p, vec3 ray)
{
    vec3 normal = vec3(0), paint = vec3(0);
    for (int i = 0; i < DROPS; i++) {
        float w = weight(p, i);
        vec3 hue = 0.5 + 0.5 * cos(1.257 * float(i) + 0.2 * iTime + vec3(0.0, 2.1, 4.2));
        normal += w * normalize(p - centres[i]);
        paint += w * hue * hue * hue;
    }
    normal = normalize(normal);
    vec3 sun = normalize(vec3(-0.6, 0.7, -0.5));
    float diffuse = max(dot(normal, sun), 0.0);
    float shine = pow(max(dot(reflect(ray, normal), sun), 0.0), 24.0);
    float rim = pow(clamp(1.0 + dot(normal, ray), 0.0, 1.0), 3.0);
    return paint * (0.03 + diffuse * diffuse) + shine + 0.5 * rim * paint.brg;
}

void mainImage(out vec4 color, vec2 position)
{
    for (int i = 0; i < DROPS; i++) {
        float n = float(i);
        centres[i] = vec3(0.95, 0.95, 0.6) *
                     sin(iTime * (vec3(0.61, 0.47, 0.53) + 0.07 * n) + n * vec3(1.3, 2.6, 3.7));
    }
    vec2 p = (2.0 * position - iResolution.xy) / min(iResolution.x, iResolution.y);
    vec3 eye = vec3(0, 0, -4), ray = normalize(vec3(p, 2.7));

    // The nearest miss gives the outline a soft edge.
    float along = 2.5, nearest = 1.0, nearest_along = along;
    for (int i = 0; i < 24 && along < 5.6 && nearest > 0.004; i++) {
        float gap = scene(eye + ray * along);
        if (gap < nearest) {
            nearest = gap;
            nearest_along = along;
        }
        along += gap;
    }
    float cover = smoothstep(0.004 + 3.0 / iResolution.y, 0.004, nearest);
    color = vec4(pow(cover * shade(eye + ray * nearest_along, ray), vec3(1.0 / 2.2)), 1.0);
}
