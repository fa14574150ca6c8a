# The scripts find their modules and maps beside themselves. demo needs a checkout.
install_subdir('.',
  strip_directory: true,
  exclude_files: ['demo', 'meson.build', 'embedding/meson.build'],
  exclude_directories: ['__pycache__', 'embedding/__pycache__', 'hub75scripts/__pycache__'],
  install_dir: datadir / 'examples',
)

if fs.exists('embedding/meson.build')
  subdir('embedding')
endif
