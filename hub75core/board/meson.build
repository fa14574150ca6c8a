core_sources += files(
  'board.c',
  'clash.c',
  'gpio.c',
  'guard.c',
)
