core_sources += files(
  'analysis.c',
  'exposure.c',
  'model.c',
  'period.c',
  'rowdriver.c',
  'scorecard.c',
  'terminal.c',
  'vcdreader.c',
  'vcdwriter.c',
)
