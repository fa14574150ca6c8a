subdir('overlay')

install_man(
  'man/hub75-doctor.1',
  'man/hub75-midi.1',
  'man/hub75-play.1',
  'man/hub75-receive.1',
  'man/hub75-scope.1',
  'man/hub75-send.1',
  'man/hub75-setup.1',
  'man/hub75-wall.conf.5',
)

# udev and systemd look in lib, whatever libdir is.
systemdir = get_option('prefix') / 'lib'
sysconfdir = get_option('prefix') / get_option('sysconfdir')
confdir = sysconfdir / meson.project_name()

install_data('60-gst-hub75.rules', install_dir: systemdir / 'udev/rules.d')
install_data('sysusers.conf', rename: 'gst-hub75.conf', install_dir: systemdir / 'sysusers.d')
install_data('limits.conf', rename: 'gst-hub75.conf', install_dir: sysconfdir / 'security/limits.d')

configure_file(
  input: 'hub75-kiosk.service.in',
  output: 'hub75-kiosk.service',
  configuration: {
    'bindir': get_option('prefix') / get_option('bindir'),
    'confdir': confdir,
  },
  install_dir: systemdir / 'systemd/system',
)
# Not in confdir, where installing again would overwrite what the user wrote.
install_data('kiosk.conf', install_dir: datadir / 'examples')
