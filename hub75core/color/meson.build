core_sources += files(
  'bluenoise.c',
  'blur.c',
  'cube.c',
  'dither.c',
  'hdr.c',
  'lighttable.c',
  'lut.c',
  'pixels.c',
  'tonecurve.c',
  'tonemap.c',
  'transfer.c',
)
