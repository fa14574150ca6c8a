core_sources += files(
  'bcm.c',
  'driver.c',
  'output.c',
  'plain.c',
  'recording.c',
  'rio.c',
  'scanner.c',
  'spwm.c',
)
backends += ['rio', 'bcm']
