test('claimed-share', executable('test-claimed-share', 'test-claimed-share.c',
  include_directories: test_inc,
  dependencies: core_dep,
))

if drm_dep.found()
  test('dpi-lines', executable('test-lines', 'test-lines.c',
    include_directories: test_inc,
    dependencies: core_dep,
  ), timeout: 300)
endif

if drm_dep.found() and get_option('gstreamer')
  shared_module('fakecard', 'fakecard.c',
    dependencies: drm_dep.partial_dependency(compile_args: true),
    include_directories: core_inc,
    override_options: ['b_sanitize=none'],
  )
  if get_option('fuzz')
    executable('fuzz-layout', 'fuzz-layout.c', ws281x_sources,
      dependencies: [common_dep, json_dep],
      link_args: '-fsanitize=fuzzer',
    )
  endif
endif
