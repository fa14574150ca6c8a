gst_version = '>= 1.22'
gst_dep = declare_dependency(
  dependencies: [
    dependency('gstreamer-1.0', version: gst_version),
    dependency('gstreamer-base-1.0', version: gst_version),
    dependency('gstreamer-video-1.0', version: gst_version),
  ],
  include_directories: [include_directories('.'), config_inc],
  compile_args: [
    '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
    '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  ],
)
json_dep = dependency('json-glib-1.0')

# What the elements and the tools share.
common_sources = []
foreach part : ['errors', 'text', 'settings', 'video']
  subdir(part)
endforeach
common_lib = static_library('hub75common', common_sources,
  dependencies: [gst_dep, core_dep],
  gnu_symbol_visibility: 'hidden',
)
common_dep = declare_dependency(link_with: common_lib, dependencies: [gst_dep, core_dep])

plugin_sources = files('plugin.c')
plugin_deps = [common_dep]
# Each name stands for a GST_ELEMENT_REGISTER_DEFINE.
elements = []

foreach part : ['sink', 'wall', 'color', 'pack', 'ws281x', 'net', 'gl']
  subdir(part)
endforeach
config.set('HUB75_ELEMENTS(X)', 'X(' + ') X('.join(elements) + ')')

plugin = shared_module('gsthub75', plugin_sources,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugindir,
)

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()}, method: 'prepend')
