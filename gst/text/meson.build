common_sources += files(
  'spreadsheet.c',
  'textfile.c',
  'typing.c',
)
