if drm_dep.found()
  ws281x_sources = files('layout.c', 'sampler.c', 'spacing.c', 'strings.c')
  plugin_sources += ws281x_sources + files('output.c', 'gstws281xsink.c')
  plugin_deps += json_dep
  elements += 'ws281xsink'
endif
