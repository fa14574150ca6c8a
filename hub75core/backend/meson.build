core_sources += files(
  'backend.c',
  'scanthread.c',
)

foreach part : ['gpio', 'simulated', 'dpi', 'pio', 'pru']
  subdir(part)
endforeach
