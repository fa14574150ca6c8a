executable('bench-pru', 'fill.c', dependencies: core_dep, include_directories: benchmark_inc)
