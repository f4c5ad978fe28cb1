mote_layer(engine USES program)
if(MOTE_SANITIZE)
    target_compile_definitions(engine PRIVATE MOTE_SANITIZED)
endif()

# gcc would pack guest registers into vectors, and merge the handlers' jumps into one.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    file(GLOB tuned_sources CONFIGURE_DEPENDS tuned/*.c)
    set_source_files_properties(${tuned_sources} PROPERTIES COMPILE_OPTIONS
                                "-fno-tree-vectorize;-fno-gcse;-fno-crossjumping")
endif()
