web_option = get_option('web')
web_deps = [
  dependency('libsoup-3.0', version: '>= 3.2', required: web_option, include_type: 'system'),
  dependency('libqrencode', required: web_option),
  dependency('pangocairo', required: web_option, include_type: 'system'),
]
foreach dep : web_deps
  if not dep.found()
    play_sources += files('absent.c')
    subdir_done()
  endif
endforeach

play_deps += [web_deps, json_dep, cc.find_library('m')]
# The shader plugin's own parser says which files an uploaded shader would read.
if is_variable('toy_dep')
  config.set('HAVE_SHADERS', true)
  play_deps += toy_dep
endif

play_sources += files(
  'api/controls.c',
  'api/editor.c',
  'api/library.c',
  'files/draft.c',
  'files/folder.c',
  'files/upload.c',
  'http/access.c',
  'http/link.c',
  'http/request.c',
  'http/server.c',
  'png.c',
  'ticker.c',
  'trial.c',
  'trialrun.c',
  'web.c',
)
play_sources += import('gnome').compile_resources('page', 'page/page.gresource.xml',
  source_dir: 'page',
)
