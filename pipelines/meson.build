# These files have moved to tools/python. Links keep their released paths working, here and
# as installed.
moved = {
  'wall-send': 'hub75-send',
  'wall-receive': 'hub75-receive',
  'midi-control': 'hub75-midi',
  'launch-control-xl.midimap': 'launch-control-xl.midimap',
}
foreach old, new : moved
  install_symlink(old, pointing_to: '../python' / new, install_dir: datadir / 'examples')
endforeach

# The demo is left out because it needs a checkout. An older checkout may still have Python's
# cache in hub75scripts.
install_subdir('.',
  strip_directory: true,
  exclude_files: ['demo', 'meson.build', 'embedding/meson.build'] + moved.keys(),
  exclude_directories: ['__pycache__', 'embedding/__pycache__', 'hub75scripts'],
  install_dir: datadir / 'examples',
)

if fs.exists('embedding/meson.build')
  subdir('embedding')
endif
