common_sources += files(
  'config.c',
  'enums.c',
  'muxtable.c',
  'parse.c',
  'registerfile.c',
  'settings.c',
  'setup.c',
)
