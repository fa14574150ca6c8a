core_sources += files(
  'bluenoise.c',
  'transfer.c',
)
