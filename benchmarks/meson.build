benchmark_inc = include_directories('.')

foreach subject : ['sink', 'video', 'color', 'dpi', 'pio', 'pru']
  subdir(subject)
endforeach
