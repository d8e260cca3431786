# Run by CPack on the staged files: what Debian wants other than a prefix does.

set(share "${CPACK_TEMPORARY_DIRECTORY}/usr/share")
file(GLOB pages "${share}/man/man1/*.1")
execute_process(COMMAND gzip -9n ${pages} COMMAND_ERROR_IS_FATAL ANY)
file(RENAME "${share}/zsh/site-functions" "${share}/zsh/vendor-completions")

# Debian's own Clang has its libraries where the loader looks anyway.
if(CPACK_LLVM_PREFIX MATCHES "^/usr/lib/llvm-[0-9]+$")
  file(RPATH_REMOVE FILE "${share}/../bin/heapmend")
endif()

set(changelog "${share}/doc/heapmend/changelog")
string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE "${changelog}"
     "heapmend (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * Built from the source tree, whose git history has the changes.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${now}\n")
execute_process(COMMAND gzip -9n "${changelog}" COMMAND_ERROR_IS_FATAL ANY)
