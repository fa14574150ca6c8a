core_sources += files(
  'display.c',
  'look.c',
  'power.c',
)
