if get_option('gstreamer')
  executable('bench-color', 'bench-color.c',
    include_directories: benchmark_inc,
    dependencies: common_dep,
  )
endif
