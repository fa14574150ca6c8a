if drm_dep.found()
  ws281x_sources = files('layout.c')
  plugin_sources += ws281x_sources + files('gstws281xsink.c')
  plugin_deps += json_dep
  elements += 'ws281xsink'
endif
