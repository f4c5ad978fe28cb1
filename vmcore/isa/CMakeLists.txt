mote_layer(isa)

# Only the compiler's own headers are within reach, as on a board.
execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=include
                OUTPUT_VARIABLE compiler_headers OUTPUT_STRIP_TRAILING_WHITESPACE)
target_compile_options(isa PRIVATE -ffreestanding -nostdinc -isystem ${compiler_headers})
