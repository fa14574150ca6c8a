plugin_sources += files('gsthub75pack.c')
elements += 'hub75pack'
