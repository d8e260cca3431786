# What is installed, and the Debian package.

# The tool looks for `lib` beside its `bin`, so these names are fixed.
set(package_dir lib/cmake/Heapmend)
set(sources ${CMAKE_CURRENT_LIST_DIR})

# The build tree has the layout of an installation, and serves as one.
include(CMakePackageConfigHelpers)
configure_file(${sources}/HeapmendConfig.cmake.in
               ${package_dir}/HeapmendConfig.cmake @ONLY)
configure_file(${sources}/HeapmendEnable.cmake
               ${package_dir}/HeapmendEnable.cmake COPYONLY)
write_basic_package_version_file(${package_dir}/HeapmendConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

if(NOT PROJECT_IS_TOP_LEVEL)
  # Fetched into another project, which gets what find_package would give it.
  set_target_properties(heapmend PROPERTIES HEAPMEND_CLANG_MAJOR ${CLANG_MAJOR})
  add_executable(Heapmend::heapmend ALIAS heapmend)
  include(${sources}/HeapmendEnable.cmake)
  return()
endif()

add_custom_command(
  OUTPUT share/man/man1/heapmend.1
  COMMAND ${CMAKE_COMMAND} -DTOOL=$<TARGET_FILE:heapmend> -DSHARE=share
          -P ${sources}/Manuals.cmake
  DEPENDS heapmend ${sources}/Manuals.cmake
  COMMENT "Writing the manual pages and the completions" VERBATIM)
add_custom_target(heapmend-manuals ALL DEPENDS share/man/man1/heapmend.1)

install(TARGETS heapmend RUNTIME DESTINATION bin)
install(TARGETS heapmend-gate LIBRARY DESTINATION lib)
install(TARGETS heapmend-plugin heapmend-observer LIBRARY DESTINATION lib/heapmend)
# Units are named by their paths, so those of another build would stay.
install(CODE [[file(REMOVE_RECURSE
               "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/heapmend/models")]])
install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/heapmend DESTINATION lib
        FILES_MATCHING PATTERN "*.unit" PATTERN "*.[ch]")
install(DIRECTORY ${PROJECT_BINARY_DIR}/${package_dir} DESTINATION lib/cmake)
# GNU make looks in /usr/include and /usr/local/include.
install(FILES utils/heapmend.mk DESTINATION include)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share DESTINATION .)

# The docs, with what they link to.
set(doc share/doc/heapmend)
install(FILES README.md DESTINATION ${doc})
install(DIRECTORY docs runtime-models DESTINATION ${doc}
        PATTERN "*.in" EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(DIRECTORY utils/example utils/recipes DESTINATION ${doc}/utils
        PATTERN heapmend.mk EXCLUDE PATTERN .heapmend EXCLUDE
        PATTERN __pycache__ EXCLUDE)
install(FILES utils/heapmend.mk DESTINATION ${doc}/utils/example)
install(FILES utils/debian/copyright DESTINATION ${doc})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The heapmend project")
string(CONCAT CPACK_PACKAGE_DESCRIPTION
       "A Clang plugin and a tool that report leaks, null dereferences, double\n"
       "frees and uses after free, each with a validated patch.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-${CLANG_MAJOR})
set(CPACK_DEBIAN_PACKAGE_SUGGESTS git)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/utils/debian/triggers)
set(CPACK_LLVM_PREFIX ${LLVM_PREFIX})
set(CPACK_PRE_BUILD_SCRIPTS ${sources}/Debian.cmake)
include(CPack)
