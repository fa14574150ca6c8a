core_sources += files(
  'encoder.c',
  'slice.c',
)
avx2_sources += files('slice_avx2.c')
neon_sources += files('slice_neon.c')
