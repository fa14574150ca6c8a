foreach name, parts : {'interpreter': [], 'stream': ['rig.c'], 'device': ['rig.c', 'standin.c']}
  test('pio-' + name,
    executable('test-' + name, 'test-' + name + '.c', parts,
      include_directories: test_inc,
      dependencies: core_dep,
    ),
    suite: {'stream': 'long', 'device': 'abi'}.get(name, []),
    timeout: 600,
  )
endforeach

if get_option('gstreamer')
  shared_module('pio-standin', 'preload.c', 'standin.c',
    include_directories: test_inc,
    dependencies: core_dep,
  )
endif
