test('pru-bank', executable('test-pru-bank', 'bank.c',
  dependencies: core_dep,
  include_directories: test_inc,
), timeout: 120)

test('pru-busy', executable('test-pru-busy', 'busy.c',
  dependencies: core_dep,
  include_directories: test_inc,
  link_args: ['-Wl,--wrap=open64', '-Wl,--defsym=__wrap_open64=open_as_second_user'],
))
