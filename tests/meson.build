test_inc = include_directories('.')

foreach subject : ['core', 'sink', 'color', 'gl', 'dpi', 'pio', 'pru', 'player', 'reliability']
  subdir(subject)
endforeach
