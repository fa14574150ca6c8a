plugin_sources += files(
  'leds.c',
  'patterns.c',
  'gsthub75preview.c',
  'gsthub75sink.c',
  'gsthub75testsrc.c',
  'walloutput.c',
)
elements += ['hub75sink', 'hub75preview', 'hub75testsrc']
