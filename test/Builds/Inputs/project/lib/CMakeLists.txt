add_library(names STATIC names.c)
target_include_directories(names PUBLIC ../include)
target_compile_definitions(names PRIVATE ROOM=2)
