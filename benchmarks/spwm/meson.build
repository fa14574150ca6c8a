executable('bench-spwm', 'bench-spwm.c',
  include_directories: benchmark_inc,
  dependencies: core_dep,
)
