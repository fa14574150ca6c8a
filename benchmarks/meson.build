benchmark_inc = include_directories('.')

foreach subject : ['sink', 'video', 'color', 'dpi', 'pio', 'pru', 'spwm', 'rp2040']
  subdir(subject)
endforeach
