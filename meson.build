project('gst-hub75', 'c',
  version: '1.0.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'debug=true', 'warning_level=2'],
)

cc = meson.get_compiler('c')
fs = import('fs')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  # Fused multiply-adds round differently, and every machine should show the same picture.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-Wshadow',
  '-Wvla',
  '-Wmissing-prototypes',
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  language: 'c',
)

libexecdir = get_option('prefix') / get_option('libexecdir') / meson.project_name()
datadir = get_option('prefix') / get_option('datadir') / meson.project_name()
plugindir = get_option('prefix') / get_option('libdir') / 'gstreamer-1.0'

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('HUB75_LIBEXECDIR', libexecdir)
config.set_quoted('HUB75_DATADIR', datadir)
config_inc = include_directories('.')

subdir('hub75core')
if get_option('gstreamer')
  subdir('gst')
endif
subdir('tools')
if get_option('gstreamer')
  subdir('shaders')
  subdir('data')
  subdir('pipelines')
endif
if get_option('tests')
  subdir('tests')
  subdir('benchmarks')
endif

configure_file(output: 'config.h', configuration: config)
