function(sources_of layer result)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(Gate|Plugin|Observer|Main)\\.cpp$")
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# One library per folder, each on top of the one before.
set(below heapmend-settings heapmend-sanitizers)
function(add_layer name)
  sources_of(${name} sources)
  add_library(heapmend${name} STATIC ${sources})
  target_link_libraries(heapmend${name} PUBLIC ${below} PRIVATE ${ARGN})
  set(below heapmend${name} PARENT_SCOPE)
endfunction()

add_layer(Support)
add_layer(Tree)
add_layer(Capture)
if(HEAPMEND_ASSERTIONS)
  # The layers before this run in the compiler, and must never stop a build.
  add_library(heapmend-assertions INTERFACE)
  target_compile_options(heapmend-assertions INTERFACE -UNDEBUG)
  list(APPEND below heapmend-assertions)
endif()
add_layer(SIL ${CLANG_LIBRARY} ${LLVM_LIBRARY} Threads::Threads)
add_layer(Logic ${Z3_LIBRARY} ${CVC5_LIBRARY})
if(HEAPMEND_SANITIZE)
  # A program that never asks the solver still loads it, and needs its
  # suppressions.
  target_link_options(heapmendLogic INTERFACE
                      LINKER:--undefined=__lsan_default_suppressions)
endif()
add_layer(Assumptions)
add_layer(Facts)
add_layer(Ownership)
add_layer(Conventions)
add_layer(Pulse)
add_layer(Triage)
add_layer(Proof)
add_layer(Rewrite)
add_layer(Repair)
add_layer(Report)
add_layer(Driver)

# Clang may be built without RTTI, and its classes are derived from here.
target_compile_options(heapmendCapture PRIVATE -fno-rtti)
set_property(SOURCE Capture/Planning.cpp PROPERTY COMPILE_DEFINITIONS
             HEAPMEND_CLANG="${CLANG_EXECUTABLE}"
             HEAPMEND_CLANG_RESOURCES="${clang_resources}")
set_property(SOURCE Driver/Options.cpp Driver/Manual.cpp Report/Sarif.cpp PROPERTY
             COMPILE_DEFINITIONS HEAPMEND_VERSION="${PROJECT_VERSION}")

# The tool carries these as string literals.
foreach(asset Report/Page.css Report/HeldBack.css Report/Page.js Report/Patches.js
        ${PROJECT_SOURCE_DIR}/docs/heapmend.1.in)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${asset})
  file(READ ${asset} text)
  get_filename_component(name ${asset} NAME)
  file(CONFIGURE OUTPUT ${name}.inc CONTENT "R\"asset(\n@text@)asset\"" @ONLY)
endforeach()
set_property(SOURCE Report/Html.cpp Driver/Manual.cpp PROPERTY
             INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

# A library that other programs load, by its path below lib.
function(add_module target source path)
  add_library(${target} MODULE ${source})
  target_link_libraries(${target} PRIVATE heapmend-settings ${CMAKE_DL_LIBS})
  target_compile_options(${target} PRIVATE -fno-rtti)
  target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections)
  get_filename_component(folder ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${path} DIRECTORY)
  get_filename_component(name ${path} NAME_WE)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY ${folder})
endfunction()

# These take Clang's and LLVM's symbols from the compiler that loads them.
add_module(heapmend-gate Capture/Gate.cpp heapmend.so)
target_link_options(heapmend-gate PRIVATE LINKER:-soname,heapmend.so)
add_module(heapmend-plugin Capture/Plugin.cpp heapmend/capture.so)
if(HEAPMEND_SANITIZE)
  # Clang has no sanitizer runtime to lend it.
  sources_of(Support support)
  sources_of(Tree tree)
  sources_of(Capture capture)
  add_library(heapmend-unsanitized STATIC ${support} ${tree} ${capture})
  target_compile_options(heapmend-unsanitized PRIVATE -fno-rtti -O0)
  target_link_libraries(heapmend-unsanitized PUBLIC heapmend-settings)
  target_link_libraries(heapmend-plugin PRIVATE heapmend-unsanitized)
else()
  target_link_libraries(heapmend-plugin PRIVATE heapmendCapture)
endif()

# Every process of a watched build loads this, so it needs the C library alone.
add_module(heapmend-observer Capture/Observer.cpp heapmend/observer.so)
target_compile_options(heapmend-observer PRIVATE -fno-exceptions)

add_executable(heapmend Driver/Main.cpp)
if(MIMALLOC_LIBRARY AND NOT HEAPMEND_SANITIZE)
  target_link_libraries(heapmend PRIVATE ${MIMALLOC_LIBRARY})
  target_compile_definitions(heapmend PRIVATE HEAPMEND_MIMALLOC)
endif()
target_link_libraries(heapmend PRIVATE heapmendDriver)
add_dependencies(heapmend heapmend-models heapmend-observer)
