core_sources += files(
  'board.c',
  'clash.c',
  'darken.c',
  'gpio.c',
  'guard.c',
  'pwm.c',
)
