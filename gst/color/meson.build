plugin_sources += files(
  'gsthub75colorfilter.c',
  'gsthub75dither.c',
  'gsthub75motionblur.c',
  'gsthub75tonemap.c',
  'writer.c',
)
elements += ['hub75tonemap', 'hub75dither', 'hub75motionblur']
