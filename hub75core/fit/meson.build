core_sources += files(
  'fitter.c',
  'placement.c',
  'reducer.c',
  'taps.c',
)
