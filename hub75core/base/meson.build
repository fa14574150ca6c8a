core_sources += files(
  'cpu.c',
  'error.c',
  'outfile.c',
  'system.c',
)
