# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a browser's GLSL does and Mesa's does not, the preprocessor, and errors in shaders."""
import random

import pytest

import support
from gl.cases import (BUILT_IN_NAMES, DRIVER_NAMES, OVERLOADED_NAMES, RETURNS, SCOPES, USES,
                      using_names)
from gl.toys import Show, draw, evaluate, image, numbers, refusal, save

# Each case is (code above mainImage, statements, result). The statements run three times and spoil
# their variables, so that a variable which is zero only by luck or only at first is caught.
STRUCT = "struct S { float a; vec2 b[2]; }; struct T { S s[2]; int n; mat2 m; };"
SUM = "float sum(T t) { return t.s[1].a + t.s[0].b[1].y + float(t.n) + t.m[1][1]; }"
SPOIL = "t.s[1].a = k; t.s[0].b[1].y = k; t.n = 3; t.m = mat2(k);"
ZEROED = {
    "scalar": ("", "float x; x += k; r += x;"),
    "vector": ("", "vec3 v; v += k; r += v.z;"),
    "list": ("", "float x, y = k, z; x += y; z += x; r += z;"),
    "int, uint, bool": ("", "int n; uint u; bool b; r += b ? 9. : k + float(n++) + float(u++);"
                        "b = true;"),
    "matrix": ("", "mat3x2 m; m += k; r += m[2][1];"),
    "global": ("float g; vec2 h;", "g += k; h += k; r = (g + h.y) / 2.;"),
    "global array and struct": (STRUCT + "T g; float h[4];",
                                "g.s[1].b[1].x += k; h[3] += k; r = (g.s[1].b[1].x + h[3]) / 2.;"),
    "out": ("void f(float k, out vec2 o) { o += k; }", "vec2 v = vec2(7); f(k, v); r += v.y;"),
    "out never written": ("void f(out float o) {}", "float x = 7.; f(x); r += x + k;"),
    "out with prototype": ("void f(out float, float); void f(out highp float o, float k) {o += k;}",
                           "float x = 7.; f(x, k); r += x;"),
    "out array": ("void f(out float[2] a, out float b[2]) { a[1]++; b[1]++; }",
                  "float a[] = float[](7., 7.), b[] = a; f(a, b); r += k * a[1] * b[1];"),
    "out struct": (STRUCT + SUM + "float f(out T t, float k) { float s = sum(t);" + SPOIL
                   + "return s; }", "T t; " + SPOIL + " r += f(t, k) + k;"),
    "inout is kept": ("void f(inout float x) { x *= 2.; }", "float x = k / 2.; f(x); r += x;"),
    "struct": (STRUCT + SUM, "T t; r += sum(t) + k;" + SPOIL),
    "struct with its variables": ("", "struct L { float a, b; } x, y; x.b += k; y.a += x.b; "
                                  "r += y.a;"),
    "nameless struct": ("", "struct { float a; } x, y; x.a += k; y.a += x.a; r += y.a;"),
    "hidden struct": ("struct L { float a; };",
                      "{ struct L { vec2 b; }; L l; l.b += k; r += l.b.x; } L l; r += l.a++;"),
    "array": ("const int N = 2 * 3;", "float a[N]; a[int(k)] += k; r += a[1] + a[2] + a[3];"),
    "array on the type": ("", "vec2[3] a, b; a[2] += k; b[2] += a[2]; r += b[2].x;"),
    "array read in its list": ("", "float a[2], b = a[1] + k; r += b; a[1] = 9.;"),
    "loop head": ("", "for (float j, z; j++ < 2.;) r += (z += k) / 3.;"),
    "struct in a loop head": (STRUCT, "for (S s; s.a < k; s.a++) if (s.a > 9.) r = 0.; else r++;"),
    "array in a loop head": ("", "if (k > 0.) for (float a[2], j; j < k; j++) do r += ++a[1] - j;"
                             "while (false); else r = 0.;"),
    "case": ("", "switch (1) { case 1: float a[2]; a[1] += k; r += a[1]; }"),
    "type in a macro": ("#define F float\n#define V(n) vec##n",
                        "F x; V(2) v; r += (v += x += k).y;"),
    "loop in a macro": ("#define L(n) for (float j; j++ < n;)", "L(k) r++;"),
    "braces in branches": ("#if 0\nfloat f(float k) {\n#else\nfloat f(float k) { float x;\n#endif\n"
                           "return x += k; }", "r += f(k);"),
}


@pytest.mark.parametrize("case", ZEROED)
def test_variables_start_at_zero(case):
    above, statements = ZEROED[case]
    setup = f"float r = 0.; for (float k = 1.; k < 3.5 + iTime; k++) {{ {statements} }}"
    assert evaluate("r", above=above, setup=setup) == [pytest.approx(1 + 2 + 3)]


def test_the_colour_starts_at_zero():
    assert (draw(image("for (float i; i++ < 4.;) c += vec4(.05, .1, .2, 0);"))
            == [51, 102, 204]).all()


def test_nan_is_black_in_its_channel_alone_and_the_rest_is_clamped():
    assert (draw(image("c = vec4(sqrt(iTime - 1.), .4, 1. / iTime, 0);")) == [0, 102, 255]).all()
    assert (draw(image("c = vec4(-3, 7, normalize(vec2(iTime)));")) == [0, 255, 0]).all()


def test_discarded_pixels_are_black():
    with Show(image("c = vec4(1); if (int(p.x) == iFrame) discard;"), size=(2, 1)) as show:
        assert [show.frame()[0, :, 0].tolist() for _ in range(2)] == [[0, 255], [255, 0]]


def test_mediump_is_as_exact_as_on_a_desktop():
    assert evaluate("x", above="precision mediump float;",
                    setup="mediump float x = 4097. + iTime; x += 2.;") == [4099]


def test_names_that_later_glsl_took_and_old_names_work():
    assert evaluate("ldexp(buffer)", "iGlobalTime", "texture2D(iChannel0, p).a", "HW_PERFORMANCE",
                    above="#version 100\n#extension GL_OES_standard_derivatives : enable\n"
                    "float ldexp(float x) { return 2. * x; }", setup="float buffer = 2.;",
                    frame=3) == [4, pytest.approx(0.05), 1, 0]
    assert evaluate("iGlobalTime", above="const float iGlobalTime = 5.;") == [5]


@pytest.mark.parametrize("call, color", [("true", [51] * 3), ("false", [255, 0, 0]),
                                         ("false, 2", [0, 0, 255]), ("false, 3", [255, 255, 0])])
def test_st_assert(call, color):
    assert (draw(image(f"c = vec4(.2); st_assert({call});")) == color).all()


def test_macros():
    above = """
        const float self = 2.;
        #define self (self + 1.)
        #define twice(x) (x + \\
            x)
        #define call twice
        #define apply(f, x) f(x)
        #define none() 4.
        #define minus -
        #define value 1.
        const float early = value;
        #undef value
        #define value 2. /* a comment
            of two lines */ + 1.
        #define twice_more(x) twice(twice(x))
        const float none = 8.;"""
    assert evaluate("self", "call(self)", "apply(call, max(1., 5.))", "none() + none",
                    "1.-minus 1.", "early", "value", "twice_more(1.)", "__VERSION__", "0xE+1",
                    "1e+1+.5", above=above) == [3, 6, 10, 12, 2, 1, 3, 4, 300, 15, 10.5]


def test_branches():
    above = """
        #define TWO 2
        #if defined(GL_ES) && !defined UNSET && TWO > 2
            #error no
        #elif TWO == 2
            #ifndef TWO
                #if nonsense (
                #else
                    it's skipped
                #endif
            #else
                #define A 1
            #endif
        #elif 1
            #define A 2
        #else
            #define A 3
        #endif"""
    assert evaluate("A", above=above) == [1]


def test_conditions_agree_with_the_compiler():
    rng = random.Random(4)

    def expression(depth):
        if not depth:
            return rng.choice(["", "-", "~", "+"]) + str(rng.randrange(1, 9))
        tail = rng.choice([f"{operator} {expression(depth - 1)}" for operator in "+-*&|^"]
                          + [f"/ {rng.randrange(1, 5)}"])
        return rng.choice(["{} {}", "({} {})"]).format(expression(depth - 1), tail)

    tests = [f"({expression(3)}) {rng.choice(['<', '>', '<=', '>='])} ({expression(2)})"
             for _ in range(60)]
    tests += ["(1 << 3 >> 1) == 4", "7 % 4 != 3", "2 <= 2", "2 >= 2", "1 < 2 || 2 < 1 && 2 < 1"]
    above = "".join(f"#if {test}\n#define T{n} 1\n#else\n#define T{n} 0\n#endif\n"
                    for n, test in enumerate(tests))
    values = evaluate(*(f"T{n}" for n in range(len(tests))), *tests, above=above, size=(260, 1))
    assert values[:len(tests)] == values[len(tests):]
    assert 15 < sum(values) / 2 < 50


@pytest.mark.parametrize("encoding, newline", [
    ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    code = "// café\n#pragma channel0 noise\n#define A \\\n .2\n" + image("c\xa0= vec4(A);")
    (tmp_path / "a b!.GLSL").write_bytes(code.replace("\n", newline).encode(encoding))
    assert (draw(tmp_path / "a b!.GLSL") == 51).all()


FINE = image("c = vec4(1);")
MISTAKES = [
    ("/* two\nlines */\n#define A \\\n 1\nfloat a[2];\nfloat f() { return typo; }" + FINE,
     "Image, line 6: `typo' undeclared"),
    ("\n\nfloat f() { return 1. }" + FINE, "Image, line 3: syntax error"),
    ("\nint f() { return x; }\n#pragma pass image" + FINE, "Common, line 2: `x' undeclared"),
    ("#pragma pass image" + FINE + "#pragma pass buffer-b" + image("\nc = y;"),
     "Buffer B, line 5: `y' undeclared"),
    ({"renderpass": [{"type": "common", "code": "\n\n\n"}, {"type": "image", "code": FINE},
                     {"type": "buffer", "name": "Buf C", "code": image("c = z;")}]},
     "Buf C, line 2: `z' undeclared"),
    ("\nvoid f() {\n" + FINE, "line 2: this { is never closed"),
    (image("\nc = vec4(sin(1.);\n"), "line 3: the ( of line 3 does not match the } of line 4"),
    ("\n#if 1" + FINE, "line 2: this #if has no #endif"),
    ("#endif" + FINE, "line 1: #endif has no #if"),
    ("#if 1.5\n#endif" + FINE, "line 1: the condition must be"),
    ("#include <x>" + FINE, "line 1: GLSL has no directive #include"),
    ("#error too slow, sorry" + FINE, "line 1: #error too slow, sorry"),
    ("#define F(a, b) a" + image("c = F(1);"), "line 2: macro F takes 2 arguments, not 1"),
    (image("c = vec4(1 − 1);"), "line 2: GLSL allows no − here"),
    ("void main() {}", "there is no mainImage"),
    ("// empty", "there is no mainImage"),
    ("void mainImage(out vec3 c) {}", "It must be void mainImage(out vec4"),
    ("#pragma pass buffer-e" + FINE, 'line 1: there is no pass "buffer-e"'),
    ("#pragma pass buffer-a" + FINE, "has no Image pass"),
    ("#pragma pass image\n#pragma pass image", "Image is a pass too many"),
    ("\n#pragma channel4 noise" + FINE, "line 2: the channels are channel0 to channel3"),
    ("#pragma channel0 noise nearst" + FINE, "line 1: there is no file"),
]


@pytest.mark.parametrize("shader, words", MISTAKES, ids=[words for _, words in MISTAKES])
def test_an_error_names_file_pass_and_line(shader, words):
    path = save(shader)
    message = refusal(path)
    assert message.startswith(str(path)) and words in message


PAST_LIMITS = {
    "limit of 1.0": " " * (1 << 20) + FINE,
    "macros expand to more": "#define A0 x\n" + "".join(
        f"#define A{n + 1} A{n} A{n}\n" for n in range(40)) + "A40",
    "macro calls nest": "#define F(x) x\n" + "F(" * 300 + ")" * 300,
    "brackets nest": "(" * 100000,
    "#if nests": "#if 1\n" * 300,
    "statements nest": "struct S { int a; };" + image("for (S s;;) " * 300 + ";"),
    "too deeply nested": "struct S0 { int a; };" + "".join(
        f"struct S{n + 1} {{ S{n} a, b; }};" for n in range(40)) + "S40 s;",
    "2000 operators": image("c = c" + " + c" * 100000 + ";"),
}


@pytest.mark.parametrize("words", PAST_LIMITS)
def test_limits(words):
    assert words in refusal(PAST_LIMITS[words])


def test_long_sums_and_tables_within_the_limits_work():
    table = ", ".join(f"-{n}" for n in range(3000))
    assert evaluate("1" + " + 1" * 1900, "t[2999]", above=f"const int t[] = int[]({table});") == [
        1901, -2999]


@pytest.mark.parametrize("use", USES)
def test_any_name_that_a_browser_allows(use):
    names = DRIVER_NAMES + (OVERLOADED_NAMES if use == "function" else BUILT_IN_NAMES)
    assert (draw(using_names(use, names)) == [255, 0, 0]).all()


@pytest.mark.parametrize("case", SCOPES)
def test_names_hide_each_other_as_in_a_browser(case):
    above, statements = SCOPES[case]
    assert evaluate("r", above=above, setup=f"float r; {{ {statements} }}") == [5]


def test_a_global_may_hide_a_function_that_cube_a_needs():
    cube = ("#pragma pass cube-a\nfloat normalize;\n"
            "void mainCubemap(out vec4 c, vec2 p, vec3 o, vec3 ray) { c.xyz = ray + normalize; }\n"
            "#pragma pass image\n#pragma channel0 cube-a\n")
    assert evaluate("texture(iChannel0, vec3(0, 1, 0)).y", above=cube) == [pytest.approx(1, 0.01)]


def test_uniforms_may_have_such_names_too():
    assert evaluate("packed", "mix(0., mix, 1.)", "shared.precise", "_ux", "x",
                    above="struct S { float precise; }; uniform S shared;",
                    uniforms="u,packed=2,mix=3,shared.precise=4,x=5",
                    setup="float _ux = 6.;") == [2, 3, 4, 6, 5]


@pytest.mark.parametrize("case", RETURNS)
def test_a_function_that_ends_without_return_gives_zero(case):
    above, expression = RETURNS[case]
    setup = f"float r[3]; for (float k = 1.; k < 3.5 + iTime; k++) r[int(k) - 1] = {expression};"
    assert evaluate("r[0]", "r[1]", "r[2]", above=above, setup=setup) == [7, 0, 0]


def test_what_the_manual_says_of_pow():
    assert evaluate("isnan(pow(iTime - 2., 2.5))", "isnan(pow(iTime - 2., iTime + 2.))",
                    "pow(iTime - 2., 2.)") == [1, 1, 4]


def test_what_the_manual_says_of_long_loops():
    version = support.run("sh", "-c", "dpkg-query -W -f '${Version}' libgl1-mesa-dri", check=False)
    expected = {"22": 65535, "25": 100000}.get(version.stdout[:2])
    with Show(numbers("n", setup="int n; while (n < 100000 + iFrame) n++;")) as show:
        turns = show.numbers(1)
        if not expected or "llvmpipe" not in show.toy.get_property("renderer"):
            pytest.skip("the manual speaks only of llvmpipe in Mesa 22 and 25")
    assert turns == [expected]
