if drm_dep.found()
  executable('bench-dpi', 'bench-dpi.c', include_directories: benchmark_inc, dependencies: core_dep)
  executable('bench-ws281x', 'bench-ws281x.c',
    include_directories: benchmark_inc,
    dependencies: core_dep,
  )
endif
