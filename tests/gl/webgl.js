// SPDX-License-Identifier: LGPL-2.1-or-later
// Draws each of `jobs` with WebGL2, and writes the results into the page. browser.py describes them.
// As on Shadertoy, the author's code is compiled unchanged after a header that includes main().
"use strict";

const RATE = 60;
const VERTEX = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }`;
const HEADER = `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
#define HW_PERFORMANCE 0
uniform vec3 iResolution, iChannelResolution[4];
uniform float iTime, iTimeDelta, iFrameRate, iSampleRate, iChannelTime[4];
uniform int iFrame;
uniform vec4 iMouse, iDate;
uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;
out vec4 page_color;
void mainImage(out vec4 color, in vec2 position);
void main() { vec4 color = vec4(0); mainImage(color, gl_FragCoord.xy); page_color = color; }
`;

const gl = document.createElement("canvas").getContext("webgl2");
gl.getExtension("EXT_color_buffer_float");
gl.getExtension("OES_texture_float_linear");

function link(code) {
  const program = gl.createProgram();
  for (const [kind, text] of [[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, HEADER + code]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, text);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS))
      throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS))
    throw new Error(gl.getProgramInfoLog(program));
  return program;
}

function makeTexture(format, width, height) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texStorage2D(gl.TEXTURE_2D, 1, format, width, height);
  return {texture, width, height};
}

function bindChannel(program, index, source, options) {
  const filter = options.includes("nearest") ? gl.NEAREST : gl.LINEAR;
  const wrap = options.includes("repeat") ? gl.REPEAT : gl.CLAMP_TO_EDGE;
  gl.activeTexture(gl.TEXTURE0 + index);
  gl.bindTexture(gl.TEXTURE_2D, source ? source.texture : null);
  gl.uniform1i(gl.getUniformLocation(program, `iChannel${index}`), index);
  if (!source)
    return;
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, wrap);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, wrap);
  gl.uniform3f(gl.getUniformLocation(program, `iChannelResolution[${index}]`),
               source.width, source.height, 1);
}

function drawPass(job, pass, sources, frame) {
  const at = name => gl.getUniformLocation(pass.program, name);
  gl.useProgram(pass.program);
  gl.uniform3f(at("iResolution"), ...job.size, 1);
  gl.uniform1f(at("iTime"), frame / RATE);
  gl.uniform1f(at("iTimeDelta"), 1 / RATE);
  gl.uniform1f(at("iFrameRate"), RATE);
  gl.uniform1f(at("iSampleRate"), 44100);
  gl.uniform1i(at("iFrame"), frame);
  gl.uniform4fv(at("iDate"), job.date || [0, 0, 0, 0]);
  for (let index = 0; index < 4; index++) {
    const [name, ...options] = pass.channels[index] || [];
    bindChannel(pass.program, index, sources[name], options);
  }
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, pass.back.texture, 0);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  [sources[pass.name], pass.back] = [pass.back, sources[pass.name]];
}

function draw(job) {
  const sources = {};
  for (const pass of job.passes) {
    const format = pass.name === "image" ? gl.RGBA8 : gl.RGBA32F;
    pass.program = link(pass.code);
    sources[pass.name] = makeTexture(format, ...job.size);
    pass.back = makeTexture(format, ...job.size);
  }
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.viewport(0, 0, ...job.size);
  for (let frame = 0; frame < job.frames; frame++)
    for (const pass of job.passes)
      if (pass.name !== "image" || frame === job.frames - 1)
        drawPass(job, pass, sources, frame);
  const pixels = new Uint8Array(job.size[0] * job.size[1] * 4);
  gl.readPixels(0, 0, ...job.size, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return btoa(Array.from(pixels, byte => String.fromCharCode(byte)).join(""));
}

const results = {};
for (const [name, job] of Object.entries(jobs)) {
  try {
    results[name] = {pixels: draw(job)};
  } catch (error) {
    results[name] = {error: error.message};
  }
}
document.getElementById("results").textContent = JSON.stringify(results);
