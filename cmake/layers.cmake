# mote_layer(NAME [USES target...] [EXCEPT regex])
#
# Makes the library NAME from the C files in and below the current folder. Its headers are included
# as "NAME/header.h" through a link that only its users have on their include path, so an include
# against the direction of the dependencies does not compile.
function(mote_layer name)
    cmake_parse_arguments(layer "" EXCEPT USES ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
    if(layer_EXCEPT)
        list(FILTER sources EXCLUDE REGEX ${layer_EXCEPT})
    endif()

    set(view ${PROJECT_BINARY_DIR}/layers/${name})
    file(MAKE_DIRECTORY ${view})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${name} SYMBOLIC)

    add_library(${name} STATIC ${sources})
    target_include_directories(${name} PUBLIC ${view})
    target_link_libraries(${name} PUBLIC ${layer_USES})
    set_property(GLOBAL APPEND PROPERTY MOTE_LAYERS ${name})
endfunction()

# mote_embed(TARGET SYMBOL FILE)
#
# Adds FILE's bytes to TARGET as `const char SYMBOL[]`, with a NUL after them.
function(mote_embed target symbol file)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
    set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
    get_filename_component(file ${file} ABSOLUTE)
    add_custom_command(
        OUTPUT ${source}
        COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} -DINPUT=${file} -DOUTPUT=${source} -P ${script}
        DEPENDS ${file} ${script})
    target_sources(${target} PRIVATE ${source})
endfunction()
