executable('bench-pio', 'bench-pio.c',
  include_directories: benchmark_inc,
  dependencies: core_dep,
)
