# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small shaders that a browser accepts. The quick tests check their values, and the slow suite
checks that Chromium agrees."""
from gl.toys import image

# Words that a driver reserves or defines, and names from the code that stands around the author's.
DRIVER_NAMES = """packed row_major column_major std140 shared precise buffer demote terminate
    samplerExternalOES float16_t int64_t f16vec2 GL_OES_standard_derivatives GL_EXT_draw_buffers
    fma ldexp frexp bitCount findMSB textureGather noise1 min3 average ftransform texture2D
    textureCube shadow2D iGlobalTime iGlobalFrame iCh0 defined hub75_color hub75_failed hub75_i0
    hub75_result hub75_start hub75_zero_globals hub75_texture color _u _upacked _""".split()
DRIVER_NAMES += ["n" * 1024]
# Chromium lets a shader overload these built-in functions, and no others.
OVERLOADED_NAMES = "mix texture textureLod textureGrad textureSize texelFetch".split()
BUILT_IN_NAMES = OVERLOADED_NAMES + "isnan equal normalize length step min all".split()

# Each way to use a name is (code above mainImage, statements). The statements add 1 to `r`.
USES = {
    "global": ("float NAME;", "r += ++NAME;"),
    "global array": ("float NAME[2];", "r += ++NAME[1];"),
    "local": ("", "{ float NAME, q[2]; r += ++NAME + q[1]; }"),
    "parameter": ("void useINDEX(out float NAME) { NAME++; }", "{ float q; useINDEX(q); r += q; }"),
    "field": ("struct UseINDEX { float NAME; };", "{ UseINDEX q; r += ++q.NAME; }"),
    "struct": ("struct NAME { float x; };", "{ NAME q; r += q.x + NAME(1.).x; }"),
    "function": ("float NAME(float x) { return x; }", "r += NAME(1.);"),
}


def using_names(use, names):
    """A shader whose red is 255 if every name works."""
    above, statements = ("\n".join(text.replace("INDEX", str(index)).replace("NAME", name)
                                   for index, name in enumerate(names)) for text in USES[use])
    return image(f"float r = 0.; {statements} c = vec4(r == {len(names)}., 0, 0, 1);", above)


# Each case is (code above mainImage, an expression of k). The expression equals 7 when k is 1, and
# 0 when k is 2 or 3, for which the function ends without return.
RETURNS = {
    "float": ("float f(float k) { if (k < 2.) return 7. * k; }", "f(k)"),
    "int": ("int f(float k) { if (k < 2.) { return 7; } else { k++; } }", "float(f(k))"),
    "bool": ("bool f(float k) { if (k < 2.) return true; }", "f(k) ? 7. : 0."),
    "vector after a loop": (
        "vec3 f(float k) { for (float a[2], i; i++ < 2.;) if (k < i) return vec3(7); }", "f(k).z"),
    "matrix with a prototype": (
        "mat2 f(float); highp mat2 f(float k) { if (k < 2.) return mat2(7); }", "f(k)[1][1]"),
    "switch": ("float f(int k) { switch (k) { case 1: return 7.; case 2: break; } }", "f(int(k))"),
    "array": ("const int N = 2; float[N] f(float k) { if (k < 2.) return float[](7., 7.); int N; }",
              "f(k)[1]"),
    "struct": ("struct S { float a; vec2 b[2]; };"
               "S f(float k) { if (k < 2.) return S(3., vec2[](vec2(4), vec2(4))); float S; }",
               "f(k).a + f(k).b[1].y"),
    "macro": ("#define F(T) T f(T k) { if (k.x < 2.) return T(7); }\nF(vec2) F(vec3)",
              "f(vec3(k)).y"),
}

# Each case is (code above mainImage, statements that leave 5 in `r`).
SCOPES = {
    "a variable named after the function that sets it": (
        "", "float length = length(vec2(3, 4)), a[2]; r = length + a[1];"),
    "a global that hides a function only from later code": (
        "float f() { return max(5., iTime); } float max;", "r = f() + max;"),
    "a variable and a field named after their struct": (
        "struct Light { float x; }; struct Scene { Light Light; };",
        "Scene Scene; Light Light = Light(5.); r = Scene.Light.x + Light.x;"),
    "a local that hides a struct": ("struct Ray { float x; };", "float Ray = 5.; r = Ray;"),
    "a local that hides a uniform": (
        "", "float iTime = 2., iGlobalTime = 3.; r = iTime + iGlobalTime;"),
    "a local called main": ("", "float main = 5., mainImage; r = main + mainImage;"),
    "a field called length": ("struct S { float length, xy; };",
                              "S s[2]; s[1].length = 3.; r = s[1].length + float(s.length());"),
    "a local struct named after a function": (
        "float f() { struct step { float x; }; return step(4.).x; }", "r = f() + step(0., 1.);"),
    "mix for a struct, beside the built-in one": (
        "struct S { float x; }; const float one = mix(0., 2., .5);"
        "S mix(const in S a, S b, float t) { return S(mix(a.x, b.x, t)); }"
        "float two = mix(0., 4., .5);",
        "const vec2 v = mix(vec2(0), vec2(2), .5); r = mix(S(0.), S(2.), .5).x + one + two + v.x;"),
    "mix defined anew": ("float mix(float, float, float);"
                         "float mix(float a, float b, float t) { return 4.; }",
                         "r = mix(0., 0., 0.) + mix(vec3(0), vec3(1), bvec3(true)).y;"),
    "a function called texture": (
        "float texture(vec2 p) { return 3. + texture(iChannel0, p).a; }",
        "r = texture(p) + texture(iChannel0, p, 1.).a;"),
}
