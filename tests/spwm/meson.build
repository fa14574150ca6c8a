test('spwm-walls', executable('test-spwm-walls', 'test-walls.c',
    dependencies: core_dep,
    include_directories: test_inc,
  ),
  timeout: 600,
)

if host_machine.cpu_family() == 'x86_64'
  shared_module('storelog', 'storelog.c', dependencies: core_deps)
endif

if get_option('fuzz')
  foreach name : ['pins', 'registers']
    executable('fuzz-' + name, 'fuzz-' + name + '.c',
      dependencies: common_dep,
      link_args: '-fsanitize=fuzzer',
    )
  endforeach
endif
