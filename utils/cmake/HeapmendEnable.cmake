# heapmend_enable([FLAGS flag...] [PATCH file])
#
# Gives the C targets of this directory and of those below it the plugin, where
# their compiler can load it, and adds the targets `heapmend-check` and `repair`.
# It may be called before or after the targets are made.

function(heapmend_enable)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" PATCH FLAGS)
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "heapmend_enable takes FLAGS and PATCH, not "
                        "'${arg_UNPARSED_ARGUMENTS}'")
  endif()
  if(NOT arg_PATCH)
    set(arg_PATCH "${CMAKE_BINARY_DIR}/heapmend.patch")
  endif()
  set(HEAPMEND_FLAGS "" CACHE STRING "More flags for heapmend check and repair")
  separate_arguments(more UNIX_COMMAND "${HEAPMEND_FLAGS}")
  set(common "${CMAKE_BINARY_DIR}" --root "${PROJECT_SOURCE_DIR}"
      ${arg_FLAGS} ${more})
  # With --patch, a review would leave the sources as they are.
  set(apply "")
  if(";${common};" MATCHES ";--?interactive;"
     AND NOT ";${common}" MATCHES ";--?(apply|commits|export-fixes)")
    set(apply --apply)
  endif()

  # Captures what the plugin has not: cache hits, remote compiles, and GCC's.
  add_custom_target(heapmend-capture
      COMMAND Heapmend::heapmend capture --quiet -p "${CMAKE_BINARY_DIR}"
      WORKING_DIRECTORY "${CMAKE_BINARY_DIR}" USES_TERMINAL VERBATIM)
  add_custom_target(heapmend-check
      COMMAND Heapmend::heapmend check ${common}
      WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
  add_custom_target(repair
      COMMAND Heapmend::heapmend repair ${common} ${apply} --patch "${arg_PATCH}"
      WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
  add_dependencies(heapmend-check heapmend-capture)
  add_dependencies(repair heapmend-capture)
  cmake_language(DEFER CALL _heapmend_adopt "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()

function(_heapmend_adopt directory)
  get_target_property(plugin Heapmend::heapmend HEAPMEND_PLUGIN)
  get_target_property(major Heapmend::heapmend HEAPMEND_CLANG_MAJOR)
  get_property(targets DIRECTORY "${directory}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type MATCHES "^(UTILITY|INTERFACE_LIBRARY)$")
      continue()
    endif()
    set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
    get_target_property(excluded ${target} EXCLUDE_FROM_ALL)
    if(NOT excluded)
      add_dependencies(heapmend-capture ${target})
    endif()
    # distccd refuses plugins.
    get_target_property(launcher ${target} C_COMPILER_LAUNCHER)
    if(plugin AND CMAKE_C_COMPILER_ID STREQUAL "Clang"
       AND CMAKE_C_COMPILER_VERSION MATCHES "^${major}\\."
       AND NOT "${launcher} ${CMAKE_C_COMPILER} $ENV{CCACHE_PREFIX}"
               MATCHES "distcc|icecc")
      target_compile_options(${target} PRIVATE
                             "$<$<COMPILE_LANGUAGE:C>:-fplugin=${plugin}>")
    endif()
  endforeach()

  get_property(below DIRECTORY "${directory}" PROPERTY SUBDIRECTORIES)
  foreach(next IN LISTS below)
    get_property(excluded DIRECTORY "${next}" PROPERTY EXCLUDE_FROM_ALL)
    if(NOT excluded AND NOT next STREQUAL "${heapmend_SOURCE_DIR}")
      _heapmend_adopt("${next}")
    endif()
  endforeach()
endfunction()
