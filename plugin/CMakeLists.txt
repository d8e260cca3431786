function(sources_of layer result)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(Plugin|Observer|Main)\\.cpp$")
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

add_layer(Tree)
add_layer(Capture)
add_layer(SIL ${CLANG_LIBRARY} ${LLVM_LIBRARY} Threads::Threads)
add_layer(Logic ${Z3_LIBRARY} ${CVC5_LIBRARY})
add_layer(Pulse)
add_layer(Rewrite)
add_layer(Repair)
add_layer(Report)
add_layer(Driver)

# Clang may be built without RTTI, and its classes are derived from here.
target_compile_options(heapmendCapture PRIVATE -fno-rtti)
set_property(SOURCE Capture/Planning.cpp PROPERTY COMPILE_DEFINITIONS
             HEAPMEND_CLANG="${CLANG_EXECUTABLE}"
             HEAPMEND_CLANG_RESOURCES="${clang_resources}")
set_property(SOURCE Driver/Options.cpp Report/Sarif.cpp PROPERTY
             COMPILE_DEFINITIONS HEAPMEND_VERSION="${PROJECT_VERSION}")

# The HTML page carries its style sheet and its script.
foreach(asset Page.css Page.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Report/${asset})
  file(READ Report/${asset} text)
  file(CONFIGURE OUTPUT ${asset}.inc CONTENT "R\"asset(\n@text@)asset\"" @ONLY)
endforeach()
set_property(SOURCE Report/Html.cpp PROPERTY
             INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

# The plugin takes Clang's and LLVM's symbols from the compiler that loads it,
# each on first use, so that another version gets as far as the check for that.
add_library(heapmend-plugin MODULE Capture/Plugin.cpp)
target_compile_options(heapmend-plugin PRIVATE -fno-rtti)
target_link_options(heapmend-plugin PRIVATE LINKER:-z,lazy)
set_target_properties(heapmend-plugin PROPERTIES PREFIX "" OUTPUT_NAME heapmend)
if(HEAPMEND_SANITIZE)
  # Clang has no sanitizer runtime to lend it.
  sources_of(Tree tree)
  sources_of(Capture capture)
  add_library(heapmend-unsanitized STATIC ${tree} ${capture})
  target_compile_options(heapmend-unsanitized PRIVATE -fno-rtti -O0)
  target_link_libraries(heapmend-unsanitized PUBLIC heapmend-settings)
  target_link_libraries(heapmend-plugin PRIVATE heapmend-unsanitized)
else()
  target_link_libraries(heapmend-plugin PRIVATE heapmendCapture)
endif()

# Every process of a watched build loads this, so it needs the C library alone.
add_library(heapmend-observer MODULE Capture/Observer.cpp)
target_link_libraries(heapmend-observer PRIVATE heapmend-settings)
target_compile_options(heapmend-observer PRIVATE -fno-exceptions)
set_target_properties(heapmend-observer PROPERTIES
    PREFIX "" OUTPUT_NAME observer
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/heapmend)
target_link_options(heapmend-observer PRIVATE LINKER:--as-needed)

add_executable(heapmend Driver/Main.cpp)
if(MIMALLOC_LIBRARY AND NOT HEAPMEND_SANITIZE)
  target_link_libraries(heapmend PRIVATE ${MIMALLOC_LIBRARY})
  target_compile_definitions(heapmend PRIVATE HEAPMEND_MIMALLOC)
endif()
target_link_libraries(heapmend PRIVATE heapmendDriver)
add_dependencies(heapmend heapmend-models heapmend-observer)
