executable('bench-encode', 'encode.c', dependencies: core_dep, include_directories: benchmark_inc)
