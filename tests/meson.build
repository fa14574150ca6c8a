test_inc = include_directories('.')

foreach subject : ['core', 'sink', 'color', 'gl', 'dpi', 'pio', 'pru', 'pack', 'player', 'reliability']
  if fs.exists(subject / 'meson.build')
    subdir(subject)
  endif
endforeach
