test_inc = include_directories('.')

foreach subject : ['core', 'sink', 'color', 'gl', 'dpi', 'pio', 'pru', 'rp2040', 'spwm', 'net', 'player', 'reliability']
  subdir(subject)
endforeach
