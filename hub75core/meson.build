core_inc = include_directories('.')
core_deps = [
  cc.find_library('m'),
  cc.find_library('dl', required: false),
  dependency('threads'),
]
core_sources = []
# Only these files may use instructions that are looked for at run time.
avx2_sources = []
neon_sources = []
# Each name stands for a constant hub75_backend_NAME.
backends = []

foreach part : ['base', 'wall', 'board', 'color', 'fit', 'scan', 'spwm', 'encode', 'pack', 'net', 'sim', 'backend', 'display', 'ws281x']
  subdir(part)
endforeach
config.set('HUB75_BACKENDS(X)', 'X(' + ') X('.join(backends) + ')')

vector_code = {
  'x86_64': [avx2_sources, ['-mavx2']],
  'aarch64': [neon_sources, []],
  'arm': [neon_sources, ['-march=armv7-a', '-mfpu=neon']],
}.get(host_machine.cpu_family(), [])
vector_libs = []
if vector_code.length() > 0
  vector_libs += static_library('hub75vector', vector_code[0],
    include_directories: config_inc,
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
