core_sources += files(
  'backend.c',
  'scanthread.c',
)

foreach part : ['gpio', 'simulated', 'dpi', 'pio', 'pru', 'rp2040']
  subdir(part)
endforeach
