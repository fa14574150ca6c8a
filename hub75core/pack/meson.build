core_sources += files(
  'arraytext.c',
  'planes.c',
)
