guard = executable('hub75-guard', 'hub75-guard.c',
  dependencies: core_dep,
  install: true,
  install_dir: libexecdir,
)
executable('hub75-rawsocket', 'hub75-rawsocket.c',
  dependencies: core_dep,
  install: true,
  install_dir: libexecdir,
)

if get_option('gstreamer')
  doctor_checks = files('doctor/checks.c')
  executable('hub75-doctor', doctor_checks, 'doctor/main.c', 'doctor/report.c', 'doctor/trial.c',
    dependencies: common_dep,
    install: true,
  )
  pixbuf_dep = dependency('gdk-pixbuf-2.0')
  executable('hub75-scope', 'scope/main.c', 'scope/report.c',
    dependencies: [common_dep, json_dep, pixbuf_dep],
    install: true,
  )
  subdir('setup')
  executable('hub75-setup', setup_sources, doctor_checks,
    include_directories: setup_inc,
    dependencies: common_dep,
    install: true,
  )
  subdir('play')
  executable('hub75-play', play_sources,
    include_directories: play_inc,
    dependencies: play_deps,
    install: true,
  )
  subdir('python')
  # These links put the Python programs beside the compiled ones, for running from a checkout.
  foreach name : python_programs
    custom_target(name,
      output: name,
      command: ['ln', '-sf', meson.current_source_dir() / 'python' / name, '@OUTPUT@'],
      build_by_default: true,
    )
  endforeach
  meson.add_devenv({'PATH': meson.current_build_dir()}, method: 'prepend')
endif
