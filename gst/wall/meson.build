plugin_sources += files(
  'leds.c',
  'patterns.c',
  'preview.c',
  'screen.c',
  'sink.c',
  'testsrc.c',
)
elements += ['hub75sink', 'hub75preview', 'hub75testsrc']
