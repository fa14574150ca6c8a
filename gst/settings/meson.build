common_sources += files(
  'config.c',
  'enums.c',
  'muxtable.c',
  'parse.c',
  'settings.c',
  'setup.c',
)
