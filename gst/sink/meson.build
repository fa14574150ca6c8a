plugin_sources += files(
  'gsthub75basesink.c',
  'presenter.c',
  'properties.c',
  'upstream.c',
)
