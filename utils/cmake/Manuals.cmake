# cmake -DTOOL=heapmend -DSHARE=DIR -P Manuals.cmake
#
# Writes what the tool makes of its table of commands, as it is installed.

function(write path)
  get_filename_component(folder ${SHARE}/${path} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  execute_process(COMMAND ${TOOL} ${ARGN} OUTPUT_FILE ${SHARE}/${path}
                  COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${SHARE}/man)
write(man/man1/heapmend.1 manual)
file(STRINGS ${SHARE}/man/man1/heapmend.1 commands REGEX "^\\.BR heapmend.-")
list(TRANSFORM commands REPLACE "^.*-([a-z]+) .*$" "\\1")
foreach(command IN LISTS commands)
  write(man/man1/heapmend-${command}.1 manual ${command})
endforeach()
write(bash-completion/completions/heapmend completion bash)
write(zsh/site-functions/_heapmend completion zsh)
