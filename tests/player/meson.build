if not get_option('gstreamer')
  subdir_done()
endif

shared_module('gststandin', 'standin.c', dependencies: gst_dep)

if get_option('fuzz')
  executable('fuzz-playlist', 'fuzz-playlist.c', playlist_sources,
    include_directories: play_inc,
    dependencies: common_dep,
    link_args: '-fsanitize=fuzzer',
  )
endif
