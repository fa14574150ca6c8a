common_sources += files(
  'textfile.c',
  'typing.c',
)
