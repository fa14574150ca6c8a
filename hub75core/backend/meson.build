core_sources += files(
  'backend.c',
  'bcm.c',
  'board.c',
  'clash.c',
  'gpio.c',
  'guard.c',
  'null.c',
  'recording.c',
  'rio.c',
  'scanner.c',
  'simulator.c',
  'stores.c',
  'virtual.c',
)
backends += ['rio', 'bcm', 'virtual', 'null']

foreach part : ['dpi', 'pio', 'pru']
  subdir(part)
endforeach
