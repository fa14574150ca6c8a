common_sources += files(
  'errors.c',
)
