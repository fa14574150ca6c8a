if drm_dep.found()
  core_sources += files('output.c', 'patches.c', 'spacing.c', 'strings.c')
endif
