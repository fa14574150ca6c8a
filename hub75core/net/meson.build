core_sources += files(
  'artnet.c',
  'assembler.c',
  'canvas.c',
  'cardlink.c',
  'channels.c',
  'colorlight.c',
  'ddp.c',
  'e131.c',
  'flaschentaschen.c',
  'pcap.c',
  'protocol.c',
  'rawsocket.c',
)
