core_sources += files(
  'bcm.c',
  'output.c',
  'recording.c',
  'rio.c',
  'scanner.c',
  'stores.c',
)
backends += ['rio', 'bcm']
