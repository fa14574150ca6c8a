if get_option('fuzz')
  foreach name : ['config', 'table', 'vcd']
    executable('fuzz-' + name, 'fuzz_' + name + '.c',
      dependencies: common_dep,
      link_args: '-fsanitize=fuzzer',
    )
  endforeach
endif
