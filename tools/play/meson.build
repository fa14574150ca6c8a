playlist_sources = files('playlist.c')
play_sources = playlist_sources + files(
  'console.c',
  'controls.c',
  'items.c',
  'keyboard.c',
  'main.c',
  'picturedec.c',
  'player.c',
  'source.c',
)
