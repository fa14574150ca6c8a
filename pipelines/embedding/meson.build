# Built so that they are known to work; only their sources are installed.
example_deps = [
  gst_dep,
  dependency('gstreamer-app-1.0'),
  dependency('gstreamer-controller-1.0'),
  dependency('cairo', required: false, disabler: true),
]
foreach name : ['shapes', 'fade', 'stats']
  executable(name, name + '.c', dependencies: [example_deps, cc.find_library('m')])
endforeach
