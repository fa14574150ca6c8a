core_inc = include_directories('.')
core_deps = [
  cc.find_library('m'),
  cc.find_library('dl', required: false),
  dependency('threads'),
]
core_sources = files(
  'backend/backend.c',
  'backend/bcm.c',
  'backend/board.c',
  'backend/clash.c',
  'backend/gpio.c',
  'backend/guard.c',
  'backend/null.c',
  'backend/recording.c',
  'backend/rio.c',
  'backend/scanner.c',
  'backend/simulator.c',
  'backend/stores.c',
  'backend/virtual.c',
  'base/cpu.c',
  'base/error.c',
  'base/outfile.c',
  'base/system.c',
  'display/display.c',
  'display/look.c',
  'display/power.c',
  'encode/encoder.c',
  'encode/slice.c',
  'fit/fitter.c',
  'fit/placement.c',
  'fit/reducer.c',
  'fit/taps.c',
  'scan/frame.c',
  'scan/handover.c',
  'scan/pace.c',
  'scan/realtime.c',
  'scan/schedule.c',
  'sim/analysis.c',
  'sim/exposure.c',
  'sim/model.c',
  'sim/period.c',
  'sim/rowdriver.c',
  'sim/scorecard.c',
  'sim/terminal.c',
  'sim/vcdreader.c',
  'sim/vcdwriter.c',
  'wall/mapper.c',
  'wall/multiplex.c',
  'wall/panel.c',
  'wall/pinmap.c',
  'wall/wall.c',
)
# Each name stands for a constant hub75_backend_NAME.
backends = ['rio', 'bcm', 'virtual', 'null']

foreach part : ['color', 'pack', 'backend/dpi', 'backend/pio', 'backend/pru']
  subdir(part)
endforeach
config.set('HUB75_BACKENDS(X)', 'X(' + ') X('.join(backends) + ')')

# Only these files may use instructions that are looked for at run time.
vector_code = {
  'x86_64': ['encode/slice_avx2.c', ['-mavx2']],
  'aarch64': ['encode/slice_neon.c', []],
  'arm': ['encode/slice_neon.c', ['-march=armv7-a', '-mfpu=neon']],
}.get(host_machine.cpu_family(), [])
vector_libs = []
if vector_code.length() > 0
  vector_libs += static_library('hub75vector', vector_code[0],
    c_args: vector_code[1],
    gnu_symbol_visibility: 'hidden',
  )
endif

core_lib = static_library('hub75core', core_sources,
  include_directories: config_inc,
  dependencies: core_deps,
  link_with: vector_libs,
  gnu_symbol_visibility: 'hidden',
)
core_dep = declare_dependency(
  link_with: core_lib,
  include_directories: [core_inc, config_inc],
  dependencies: core_deps,
)
