benchmark_inc = include_directories('.')

foreach subject : ['sink', 'color', 'dpi', 'pio', 'pru']
  subdir(subject)
endforeach
