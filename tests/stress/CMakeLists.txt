add_library(starving OBJECT starving.c)
target_include_directories(starving PUBLIC ..)
foreach(allocator malloc calloc realloc reallocarray strdup mmap)
    target_link_options(starving INTERFACE LINKER:--wrap=${allocator})
endforeach()

add_executable(allocation_test allocation_test.c)
target_link_libraries(allocation_test starving support)

get_target_property(daemon_libraries moted LINK_LIBRARIES)
add_executable(starved-moted starved_moted.c $<TARGET_OBJECTS:moted>)
target_link_libraries(starved-moted starving ${daemon_libraries})

# ThreadSanitizer does not mix with the others, so this compiles the layers that it needs anew.
add_executable(threads_test threads_test.c ${PROJECT_SOURCE_DIR}/protocol/schema/value.c)
set_target_properties(threads_test PROPERTIES COMPILE_OPTIONS "-O0;-fsanitize=thread"
                                              LINK_OPTIONS -fsanitize=thread)
target_include_directories(threads_test PRIVATE $<TARGET_PROPERTY:target,INCLUDE_DIRECTORIES>)
target_link_libraries(threads_test PkgConfig::cmocka PkgConfig::jansson PkgConfig::uv)
foreach(layer bytes isa program engine quota target)
    get_target_property(folder ${layer} SOURCE_DIR)
    get_target_property(sources ${layer} SOURCES)
    list(TRANSFORM sources PREPEND ${folder}/)
    target_sources(threads_test PRIVATE ${sources})
endforeach()

foreach(name allocation_test threads_test)
    add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
