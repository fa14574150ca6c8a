/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GLSL that stands around an author's code. */
#include "toy/prelude.h"

const gchar toy_glsl_macros[] = "#define GL_ES 1\n"
                                "#define GL_FRAGMENT_PRECISION_HIGH 1\n"
                                "#define __VERSION__ 300\n"
                                "#define __FILE__ 0\n"
                                "#define HW_PERFORMANCE 0\n";

const gchar toy_glsl_uniforms[] =
    "uniform vec3 iResolution, iChannelResolution[4];\n"
    "uniform float iTime, iTimeDelta, iFrameRate, iSampleRate, iChannelTime[4];\n"
    "uniform int iFrame, hub75_face;\n"
    "uniform vec4 iMouse, iDate;\n"
    "uniform bool hub75_blue_first;\n"
    "out vec4 hub75_color;\n";

const gchar *const toy_glsl_provided_names[] = {"iResolution", "iChannelResolution", "iTime",
    "iTimeDelta", "iFrameRate", "iSampleRate", "iChannelTime", "iFrame", "iMouse", "iDate",
    "iChannel0", "iChannel1", "iChannel2", "iChannel3", "st_assert", "mainImage", "mainCubemap",
    NULL};

/* This stands ahead of the author's code, where no name of the author's hides a built-in one. */
const gchar toy_glsl_image_functions[] =
    "int hub75_failed = 4;\n"
    "void st_assert(bool holds, int color) {\n"
    "  if (!holds) hub75_failed = min(hub75_failed, clamp(color, 0, 3));\n"
    "}\n"
    "void st_assert(bool holds) { st_assert(holds, 0); }\n"
    "vec4 hub75_finish(vec4 color) {\n"
    "  vec3 rgb = mix(color.rgb, vec3(0), isnan(color.rgb));\n"
    "  if (hub75_failed == 3) rgb = vec3(1, 1, 0);\n"
    "  if (hub75_failed < 3) rgb = vec3(equal(ivec3(hub75_failed), ivec3(0, 1, 2)));\n"
    "  return vec4(hub75_blue_first ? rgb.bgr : rgb, 1);\n"
    "}\n";

const gchar toy_glsl_cube_functions[] =
    "vec3 hub75_ray() {\n"
    "  vec2 p = gl_FragCoord.xy / iResolution.xy * 2.0 - 1.0;\n"
    "  float side = hub75_face % 2 == 0 ? 1.0 : -1.0;\n"
    "  return normalize(hub75_face < 2 ? vec3(side, -p.y, -side * p.x)\n"
    "      : hub75_face < 4 ? vec3(p.x, side, side * p.y) : vec3(side * p.x, -p.y, side));\n"
    "}\n";

/* The four taps go through the sampler, which does the wrapping. Weights have eight bits, as in a
 * GPU, so a read at a texel's centre gives the stored value exactly. */
const gchar toy_glsl_filtering[] =
    "struct hub75_sampler2D { sampler2D texels; int filtering; };\n"
    "#define S hub75_sampler2D s\n"
    "#define SIZE vec2(textureSize(s.texels, 0))\n"
    "vec4 hub75_bilinear(sampler2D texels, vec2 uv, float level) {\n"
    "  vec2 size = vec2(max(textureSize(texels, 0) >> int(level), 1));\n"
    "  vec2 at = uv * size - 0.5;\n"
    "  vec2 cell = floor(at + 1.0 / 512.0), f = floor((at - cell) * 256.0 + 0.5) / 256.0;\n"
    "  vec4 edges = (cell.xyxy + vec4(0.5, 0.5, 1.5, 1.5)) / size.xyxy;\n"
    "  vec4 low = textureLod(texels, edges.xy, level);\n"
    "  if (f == vec2(0)) return low;\n"
    "  low = mix(low, textureLod(texels, edges.zy, level), f.x);\n"
    "  vec4 high = textureLod(texels, edges.xw, level);\n"
    "  return mix(low, mix(high, textureLod(texels, edges.zw, level), f.x), f.y);\n"
    "}\n"
    "vec4 hub75_textureLod(S, vec2 uv, float lod) {\n"
    "  if (s.filtering == 0) return textureLod(s.texels, uv, lod);\n"
    "  float top = floor(log2(max(SIZE.x, SIZE.y) + 0.5));\n"
    "  lod = s.filtering == 2 ? clamp(lod, 0.0, top) : 0.0;\n"
    "  vec4 fine = hub75_bilinear(s.texels, uv, floor(lod));\n"
    "  if (fract(lod) == 0.0) return fine;\n"
    "  return mix(fine, hub75_bilinear(s.texels, uv, ceil(lod)), fract(lod));\n"
    "}\n"
    "float hub75_lod(S, vec2 dx, vec2 dy) {\n"
    "  return log2(max(max(length(dx * SIZE), length(dy * SIZE)), 1e-9));\n"
    "}\n"
    "vec4 hub75_textureGrad(S, vec2 uv, vec2 dx, vec2 dy) {\n"
    "  return hub75_textureLod(s, uv, hub75_lod(s, dx, dy));\n"
    "}\n"
    "vec4 hub75_texture(S, vec2 uv, float bias) {\n"
    "  return hub75_textureLod(s, uv, hub75_lod(s, dFdx(uv), dFdy(uv)) + bias);\n"
    "}\n"
    "vec4 hub75_texture(S, vec2 uv) { return hub75_texture(s, uv, 0.0); }\n"
    "ivec2 hub75_textureSize(S, int level) { return textureSize(s.texels, level); }\n"
    "vec4 hub75_texelFetch(S, ivec2 at, int level) { return texelFetch(s.texels, at, level); }\n"
    "vec4 hub75_texelFetchOffset(S, ivec2 at, int level, ivec2 by) {\n"
    "  return texelFetch(s.texels, at + by, level);\n"
    "}\n"
    "vec4 hub75_textureOffset(S, vec2 uv, ivec2 by, float bias) {\n"
    "  return hub75_texture(s, uv + vec2(by) / SIZE, bias);\n"
    "}\n"
    "vec4 hub75_textureOffset(S, vec2 uv, ivec2 by) {\n"
    "  return hub75_texture(s, uv + vec2(by) / SIZE);\n"
    "}\n"
    "vec4 hub75_textureLodOffset(S, vec2 uv, float lod, ivec2 by) {\n"
    "  return hub75_textureLod(s, uv + vec2(by) * exp2(floor(lod)) / SIZE, lod);\n"
    "}\n"
    "vec4 hub75_textureGradOffset(S, vec2 uv, vec2 dx, vec2 dy, ivec2 by) {\n"
    "  return hub75_textureGrad(s, uv + vec2(by) / SIZE, dx, dy);\n"
    "}\n"
    "#define PROJECTED(P, w) \\\n"
    "  vec4 hub75_textureProj(S, P p) { return hub75_texture(s, p.xy / p.w); } \\\n"
    "  vec4 hub75_textureProj(S, P p, float b) { return hub75_texture(s, p.xy / p.w, b); } \\\n"
    "  vec4 hub75_textureProjLod(S, P p, float l) { return hub75_textureLod(s, p.xy / p.w, l); }\n"
    "PROJECTED(vec3, z) PROJECTED(vec4, w)\n"
    "#define UNCHANGED(T, Size) \\\n"
    "  vec4 hub75_texture(T s, vec3 p) { return texture(s, p); } \\\n"
    "  vec4 hub75_texture(T s, vec3 p, float bias) { return texture(s, p, bias); } \\\n"
    "  vec4 hub75_textureLod(T s, vec3 p, float lod) { return textureLod(s, p, lod); } \\\n"
    "  vec4 hub75_textureGrad(T s, vec3 p, vec3 x, vec3 y) { return textureGrad(s, p, x, y); } \\\n"
    "  Size hub75_textureSize(T s, int level) { return textureSize(s, level); }\n"
    "UNCHANGED(samplerCube, ivec2) UNCHANGED(sampler3D, ivec3)\n"
    "vec4 hub75_texelFetch(sampler3D s, ivec3 at, int l) { return texelFetch(s, at, l); }\n"
    "#undef S\n"
    "#undef SIZE\n"
    "#undef PROJECTED\n"
    "#undef UNCHANGED\n";

const gchar *const toy_glsl_filtered_names[] = {"sampler2D", "texture", "textureLod", "textureGrad",
    "textureSize", "texelFetch", "texelFetchOffset", "textureOffset", "textureLodOffset",
    "textureGradOffset", "textureProj", "textureProjLod", NULL};

#define MAIN(statements)                                                                           \
  "void main() {\n  " TOY_GLSL_START "();\n  vec4 color = vec4(0);\n" statements "}\n"

const gchar *const toy_glsl_mains[] = {
    [TOY_PASS_BUFFER] = MAIN ("  mainImage(color, gl_FragCoord.xy);\n"
                              "  hub75_color = color;\n"),
    [TOY_PASS_CUBE] = MAIN ("  mainCubemap(color, gl_FragCoord.xy, vec3(0), hub75_ray());\n"
                            "  hub75_color = color;\n"),
    [TOY_PASS_IMAGE] = MAIN ("  mainImage(color, gl_FragCoord.xy);\n"
                             "  hub75_color = hub75_finish(color);\n"),
};
