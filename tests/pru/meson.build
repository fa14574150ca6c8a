test('pru-bank', executable('test-pru-bank', 'bank.c',
  dependencies: core_dep,
  include_directories: test_inc,
), timeout: 120)
