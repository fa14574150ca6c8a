foreach name : ['tonemap', 'dither']
  test('color-' + name, executable('test-' + name, 'test-' + name + '.c',
    include_directories: test_inc,
    dependencies: core_dep,
  ), timeout: 120)
endforeach

if get_option('gstreamer') and get_option('fuzz')
  executable('fuzz-cube', 'fuzz-cube.c',
    dependencies: common_dep,
    link_args: '-fsanitize=fuzzer',
  )
endif
