foreach name : ['slice', 'waveform', 'handover', 'model', 'fitter', 'encoder', 'scanner']
  test(name, executable('test-' + name, 'test_' + name + '.c',
      dependencies: core_dep,
      include_directories: test_inc,
    ),
    timeout: 600,
    depends: guard,
  )
endforeach
