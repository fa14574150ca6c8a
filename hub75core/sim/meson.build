core_sources += files(
  'analysis.c',
  'exposure.c',
  'model.c',
  'patches.c',
  'period.c',
  'rowdriver.c',
  'scorecard.c',
  'steadiness.c',
  'terminal.c',
  'vcdreader.c',
  'vcdwriter.c',
)
