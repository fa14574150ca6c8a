core_sources += files(
  'fitter.c',
  'placement.c',
  'reducer.c',
  'rgbreader.c',
  'sums.c',
  'taps.c',
)
avx2_sources += files('sums_avx2.c')
neon_sources += files('sums_neon.c')
