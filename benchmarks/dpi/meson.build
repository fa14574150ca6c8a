if drm_dep.found()
  executable('bench-dpi', 'bench-dpi.c', include_directories: benchmark_inc, dependencies: core_dep)
endif
if drm_dep.found() and get_option('gstreamer')
  executable('bench-ws281x', 'bench-ws281x.c', ws281x_sources,
    include_directories: benchmark_inc,
    dependencies: [common_dep, json_dep],
  )
endif
