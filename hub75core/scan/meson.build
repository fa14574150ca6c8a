core_sources += files(
  'frame.c',
  'handover.c',
  'pace.c',
  'realtime.c',
  'schedule.c',
  'spectrum.c',
  'stagger.c',
)
