if not get_option('gstreamer')
  subdir_done()
endif

shared_module('gststandin', 'standin.c', dependencies: [gst_dep, dependency('gstreamer-audio-1.0')])

if get_option('fuzz')
  executable('fuzz-playlist', 'fuzz-playlist.c', playlist_sources,
    include_directories: play_inc,
    dependencies: common_dep,
    link_args: '-fsanitize=fuzzer',
  )
  executable('fuzz-picture', 'fuzz-picture.c', picture_sources,
    include_directories: play_inc,
    dependencies: [common_dep, picture_deps],
    link_args: '-fsanitize=fuzzer',
  )
endif
