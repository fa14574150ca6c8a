drm_dep = dependency('libdrm', required: get_option('dpi'))
if drm_dep.found()
  core_deps += drm_dep
  core_sources += files(
    'backend.c',
    'examine.c',
    'kms.c',
    'lines.c',
    'mode.c',
    'plan.c',
    'scanout.c',
    'spwm.c',
    'spwmlines.c',
    '../../sim/dpiscan.c',
  )
  backends += 'dpi'
endif
