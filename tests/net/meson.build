test('protocols', executable('test-protocols', 'test-protocols.c',
  include_directories: test_inc,
  dependencies: core_dep,
), timeout: 120)

if get_option('fuzz')
  executable('fuzz-packets', 'fuzz-packets.c',
    dependencies: core_dep,
    link_args: '-fsanitize=fuzzer',
  )
endif
