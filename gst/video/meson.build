common_sources += files(
  'fitting.c',
  'wallquery.c',
)
