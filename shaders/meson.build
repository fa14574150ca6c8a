# The copies in the build folder are those that the uninstalled plugin finds by name.
if is_variable('gl_plugin')
  foreach name : [
    'aurora',
    'blobs',
    'clock',
    'coral',
    'fire',
    'halo',
    'neon',
    'plasma',
    'rain',
    'spectrum',
    'stars',
    'trails',
    'tunnel',
  ]
    fs.copyfile(name + '.glsl', install: true, install_dir: datadir / 'shaders')
  endforeach
endif
