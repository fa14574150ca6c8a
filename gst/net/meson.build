plugin_sources += files(
  'endpoint.c',
  'groups.c',
  'gstcolorlightsink.c',
  'gstudpledsink.c',
  'gstudpledsrc.c',
  'listener.c',
  'receiver.c',
  'sender.c',
  'streamsettings.c',
  'transmitter.c',
)
plugin_deps += dependency('gio-2.0')
elements += ['colorlightsink', 'udpledsink', 'udpledsrc']
