test('rp2040-messages',
  executable('test-messages', 'test-messages.c', 'torment.c',
    include_directories: test_inc,
    dependencies: core_dep,
  ),
  timeout: 600,
)

if get_option('gstreamer')
  executable('rp2040-standin', 'standin.c', include_directories: test_inc, dependencies: core_dep)
  shared_module('spidev-standin', 'spidev.c', dependencies: cc.find_library('dl', required: false))
endif

if get_option('fuzz')
  executable('fuzz-messages', 'fuzz-messages.c', 'torment.c',
    include_directories: test_inc,
    dependencies: core_dep,
    link_args: '-fsanitize=fuzzer',
  )
endif
