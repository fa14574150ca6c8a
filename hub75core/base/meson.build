core_sources += files(
  'cpu.c',
  'error.c',
  'helper.c',
  'outfile.c',
  'system.c',
)
