core_sources += files(
  '../../sim/pio.c',
  'capture.c',
  'device.c',
  'feeder.c',
  'pack.c',
  'pio.c',
  'program.c',
  'spread.c',
  'spwm.c',
  'stream.c',
)
backends += 'pio'
