if get_option('fuzz') and is_variable('toy_dep')
  executable('fuzz-toy', 'fuzz-toy.c', dependencies: toy_dep, link_args: '-fsanitize=fuzzer')
endif
