core_sources += files(
  'chips.c',
  'period.c',
  'registers.c',
  'sequence.c',
  'timing.c',
)
