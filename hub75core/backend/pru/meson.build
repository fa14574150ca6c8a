backends += 'pru'
core_sources += files(
  'bank.c',
  'firmware.c',
  'flipper.c',
  'pru.c',
  'spread.c',
)

# spread.c again, with instructions that are looked for at run time. AArch64 has NEON anyway.
pru_vector_args = {
  'x86_64': ['-mavx2'],
  'arm': ['-march=armv7-a', '-mfpu=neon'],
}.get(host_machine.cpu_family(), [])
core_deps += declare_dependency(
  link_with: static_library('hub75pruvector', 'spread.c',
    c_args: pru_vector_args + ['-DHUB75_PRU_VECTOR'],
    include_directories: core_inc,
    gnu_symbol_visibility: 'hidden',
  ),
)
