core_sources += files(
  'create.c',
  'mapper.c',
  'multiplex.c',
  'panel.c',
  'pinmap.c',
)
