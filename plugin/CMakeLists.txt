# One library per folder, each on top of the one before.
set(below heapmend-settings)
function(add_layer name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(Plugin|Main)\\.cpp$")
  add_library(heapmend${name} STATIC ${sources})
  target_link_libraries(heapmend${name} PUBLIC ${below} PRIVATE ${ARGN})
  set(below heapmend${name} PARENT_SCOPE)
endfunction()

add_layer(Tree)
add_layer(Capture)
add_layer(SIL ${CLANG_LIBRARY} ${LLVM_LIBRARY})
add_layer(Logic ${Z3_LIBRARY} ${CVC5_LIBRARY})
add_layer(Pulse Threads::Threads)
add_layer(Rewrite)
add_layer(Repair)
add_layer(Report)
add_layer(Driver)

# Clang may be built without RTTI, and its classes are derived from here.
target_compile_options(heapmendCapture PRIVATE -fno-rtti)
set_source_files_properties(Capture/Reparse.cpp PROPERTIES
    COMPILE_DEFINITIONS HEAPMEND_CLANG="${CLANG_EXECUTABLE}")

# The plugin takes Clang's and LLVM's symbols from the compiler that loads it.
add_library(heapmend-plugin MODULE Capture/Plugin.cpp)
target_compile_options(heapmend-plugin PRIVATE -fno-rtti)
target_link_libraries(heapmend-plugin PRIVATE heapmendCapture)
set_target_properties(heapmend-plugin PROPERTIES PREFIX "" OUTPUT_NAME heapmend)

target_compile_definitions(heapmendDriver PRIVATE
                           HEAPMEND_VERSION="${PROJECT_VERSION}")
add_executable(heapmend Driver/Main.cpp)
target_link_libraries(heapmend PRIVATE heapmendDriver)
add_dependencies(heapmend heapmend-models)
