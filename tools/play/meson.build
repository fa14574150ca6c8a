play_inc = include_directories('.')
playlist_sources = files('list/playlist.c')
play_sources = playlist_sources + files(
  'list/items.c',
  'main.c',
  'output.c',
  'picture/picturedec.c',
  'playback.c',
  'player.c',
  'source/decodebin.c',
  'source/elements.c',
  'source/sound.c',
  'source/source.c',
  'source/streams.c',
  'terminal/console.c',
  'terminal/controls.c',
  'terminal/keyboard.c',
)
play_deps = [common_dep, pixbuf_dep]
