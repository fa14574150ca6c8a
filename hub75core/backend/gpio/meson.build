core_sources += files(
  'bcm.c',
  'calibrate.c',
  'driver.c',
  'output.c',
  'plain.c',
  'pulses.c',
  'recording.c',
  'rio.c',
  'scanner.c',
  'spwm.c',
)
backends += ['rio', 'bcm']
