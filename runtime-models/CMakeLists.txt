# The models are captured by the plugin, like any other C.
file(GLOB_RECURSE models CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS *.h)
set(support ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/heapmend)

add_custom_command(
  OUTPUT ${support}/include/heapmend.h
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${support}/models ${support}/runtime-models
  COMMAND ${CMAKE_COMMAND} -E env HEAPMEND_DIR=${support}/models
          ${CLANG_EXECUTABLE} -fplugin=$<TARGET_FILE:heapmend-gate>
          -fsyntax-only -fno-builtin -std=gnu11 -Wall -Werror
          -Wno-unused-function ${models}
  # For a target with other widths, the tool captures them again.
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}
          ${support}/runtime-models
  COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/heapmend.h
          ${support}/include/heapmend.h
  DEPENDS heapmend-gate heapmend-plugin ${models} ${headers}
  COMMENT "Capturing the runtime models")
add_custom_target(heapmend-models ALL DEPENDS ${support}/include/heapmend.h)
