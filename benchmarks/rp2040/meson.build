executable('bench-rp2040', 'pack.c', dependencies: core_dep, include_directories: benchmark_inc)
