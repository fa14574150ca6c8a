backends += 'rp2040'
core_sources += files(
  'capture.c',
  'examine.c',
  'layout.c',
  'link.c',
  'pacer.c',
  'packer.c',
  'palette.c',
  'plan.c',
  'preview.c',
  'rp2040.c',
  'sender.c',
  'simulation.c',
  # firmware/CMakeLists.txt builds these too.
  'chip/expand.c',
  'chip/message.c',
  'chip/program.c',
  'chip/receiver.c',
  'chip/replay.c',
)
