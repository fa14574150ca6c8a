guard = executable('hub75-guard', 'hub75-guard.c',
  dependencies: core_dep,
  install: true,
  install_dir: libexecdir,
)
