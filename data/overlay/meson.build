dtc = find_program('dtc', native: true, required: get_option('dpi'))
if dtc.found()
  custom_target('hub75-dpi.dtbo',
    input: 'hub75-dpi-overlay.dts',
    output: 'hub75-dpi.dtbo',
    command: [dtc, '-@', '-I', 'dts', '-O', 'dtb', '-o', '@OUTPUT@', '@INPUT@'],
    build_by_default: true,
    install: true,
    install_dir: datadir / 'overlays',
  )
endif
