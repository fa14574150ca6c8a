test_inc = include_directories('.')

foreach subject : ['core', 'sink', 'color', 'gl', 'dpi', 'pio', 'pru', 'spwm', 'net', 'player', 'reliability']
  subdir(subject)
endforeach
