benchmark_inc = include_directories('.')

foreach subject : ['sink', 'color', 'gl', 'dpi', 'pio', 'pru']
  if fs.exists(subject / 'meson.build')
    subdir(subject)
  endif
endforeach
