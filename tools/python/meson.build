# Python looks for modules beside a program's real file. So the programs are installed together
# with their package and the default MIDI mapping, and bindir gets links to them.
python_programs = ['hub75-midi', 'hub75-receive', 'hub75-send']
install_subdir('.',
  strip_directory: true,
  exclude_files: ['meson.build'],
  exclude_directories: ['__pycache__', 'hub75tools/__pycache__'],
  install_dir: datadir / 'python',
)

# A relative link also works in a staging folder, so it is used in the standard layout.
link_base = datadir
if get_option('bindir') == 'bin'
  link_base = '..' / get_option('datadir') / meson.project_name()
endif
foreach name : python_programs
  install_symlink(name, pointing_to: link_base / 'python' / name, install_dir: get_option('bindir'))
endforeach
