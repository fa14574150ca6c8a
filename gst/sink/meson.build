plugin_sources += files(
  'catchup.c',
  'gsthub75basesink.c',
  'presenter.c',
  'properties.c',
  'upstream.c',
)
