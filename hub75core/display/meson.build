core_sources += files(
  'adjustments.c',
  'advice.c',
  'display.c',
  'power.c',
)
