executable('bench-fit', 'bench-fit.c',
  include_directories: benchmark_inc,
  dependencies: core_dep,
)
