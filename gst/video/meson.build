common_sources += files(
  'fitting.c',
  'snapshot.c',
  'wallquery.c',
)
