plugin_sources += files(
  'endpoint.c',
  'groups.c',
  'gstudpledsrc.c',
  'listener.c',
  'receiver.c',
  'streamsettings.c',
)
plugin_deps += dependency('gio-2.0')
elements += 'udpledsrc'
