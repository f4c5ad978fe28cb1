# Bundles the web client into web/, beside moted, and the JavaScript library into js/.
if(NOT MOTE_WEB)
    return()
endif()

find_program(NODE_PROGRAM node REQUIRED)
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS src/* ${PROJECT_SOURCE_DIR}/clients/js/src/*
     ${PROJECT_SOURCE_DIR}/examples/*)

add_custom_command(
    OUTPUT ${PROJECT_BINARY_DIR}/web/index.html ${PROJECT_BINARY_DIR}/js/mote.mjs
    COMMAND ${NODE_PROGRAM} ${CMAKE_CURRENT_SOURCE_DIR}/build.mjs ${PROJECT_BINARY_DIR}
    DEPENDS ${inputs} build.mjs ${PROJECT_SOURCE_DIR}/package-lock.json
    COMMENT "Bundling the web client"
    VERBATIM)
add_custom_target(web ALL DEPENDS ${PROJECT_BINARY_DIR}/web/index.html)
