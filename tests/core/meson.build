names = ['slice', 'waveform', 'timing', 'handover', 'model', 'fitter', 'reducer', 'encoder']
# An emulated program cannot start the guard.
if not meson.is_cross_build()
  names += 'scanner'
endif

foreach name : names
  test(name, executable('test-' + name, 'test_' + name + '.c',
      dependencies: core_dep,
      include_directories: test_inc,
    ),
    suite: name == 'waveform' ? 'long' : [],
    timeout: 600,
    depends: guard,
  )
endforeach
