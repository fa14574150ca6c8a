play_inc = include_directories('.')
playlist_sources = files('list/playlist.c')
picture_sources = files(
  'picture/formats.c',
  'picture/heif.c',
  'picture/libav.c',
  'picture/picture.c',
  'picture/pixbuf.c',
  'picture/structure.c',
  'picture/svg.c',
  'picture/webp.c',
)
picture_deps = [pixbuf_dep]
foreach name : ['lcms2', 'libavcodec', 'libavformat', 'libavutil', 'libheif', 'librsvg-2.0',
  'libswscale', 'libwebp', 'libwebpdemux']
  picture_deps += dependency(name, include_type: 'system')
endforeach

play_sources = playlist_sources + picture_sources + files(
  'list/folder.c',
  'list/items.c',
  'list/lookup.c',
  'main.c',
  'migration.c',
  'output.c',
  'picture/picturedec.c',
  'playback.c',
  'player.c',
  'source/decodebin.c',
  'source/elements.c',
  'source/range.c',
  'source/sound.c',
  'source/source.c',
  'source/streams.c',
  'terminal/console.c',
  'terminal/controls.c',
  'terminal/keyboard.c',
)
play_deps = [common_dep, picture_deps, dependency('gstreamer-pbutils-1.0')]

subdir('web')
