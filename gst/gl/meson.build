gl_option = get_option('gl')
pixbuf_dep = dependency('gdk-pixbuf-2.0', required: gl_option)
cairo_dep = dependency('cairo', required: gl_option)
gl_deps = [
  pixbuf_dep,
  cairo_dep,
  dependency('egl', required: gl_option),
  dependency('glesv2', required: gl_option),
  dependency('gbm', required: gl_option),
]
foreach library : ['audio', 'fft', 'pbutils']
  gl_deps += dependency('gstreamer-@0@-1.0'.format(library),
    version: gst_version,
    required: gl_option,
  )
endforeach
foreach dep : gl_deps
  if not dep.found()
    subdir_done()
  endif
endforeach

# This library turns a shader file into GLSL for the driver. It calls no GL, so the fuzzer can link
# it alone.
toy_deps = [common_dep, json_dep, pixbuf_dep, cairo_dep, dependency('dl'), cc.find_library('m')]
toy_lib = static_library('hub75toy',
  files(
    'glsl/macros.c',
    'glsl/names.c',
    'glsl/overloads.c',
    'glsl/preprocess.c',
    'glsl/tokens.c',
    'glsl/zeroinit.c',
    'toy/channel.c',
    'toy/font.c',
    'toy/glslfile.c',
    'toy/jsonfile.c',
    'toy/load.c',
    'toy/locate.c',
    'toy/media.c',
    'toy/prelude.c',
    'toy/stock.c',
    'toy/toy.c',
    'toy/translate.c',
    'toy/uniforms.c',
  ),
  dependencies: toy_deps,
  gnu_symbol_visibility: 'hidden',
)
toy_dep = declare_dependency(
  link_with: toy_lib,
  dependencies: toy_deps,
  include_directories: include_directories('.'),
)

gl_plugin = shared_module('gsthub75gl',
  files(
    'controls.c',
    'gsthub75shader.c',
    'gsthub75shaderscope.c',
    'gsthub75shadersrc.c',
    'plugin.c',
    'render/context.c',
    'render/input.c',
    'render/passes.c',
    'render/program.c',
    'render/renderer.c',
    'render/target.c',
    'runner.c',
    'settings.c',
    'sound.c',
    'watch.c',
  ),
  dependencies: [toy_dep, gl_deps, cc.find_library('m')],
  gnu_symbol_visibility: 'hidden',
  override_options: ['b_lundef=' + get_option('b_lundef').to_string()],
  install: true,
  install_dir: plugindir,
)
