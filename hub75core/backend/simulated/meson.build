core_sources += files(
  'null.c',
  'simulator.c',
  'virtual.c',
)
backends += ['virtual', 'null']
