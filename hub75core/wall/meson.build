core_sources += files(
  'mapper.c',
  'multiplex.c',
  'panel.c',
  'pinmap.c',
  'wall.c',
)
