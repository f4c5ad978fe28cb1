# vmcore for other programs: one static library, its public headers and a pkg-config file.
include(GNUInstallDirs)

# These headers are a promise to those who embed vmcore. They include no others of ours.
set(public_headers
    bytes/buffer.h
    isa/core.h isa/isa.h isa/text.h
    program/program.h
    lang/lang.h
    engine/breakpoint.h engine/inspect.h engine/profile.h engine/run.h engine/signals.h
    engine/snapshot.h engine/vm.h)
set(public_prefixes buffer isa program lang vm)

set(layers bytes isa program lang engine)
list(TRANSFORM layers REPLACE .+ "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archives)
list(TRANSFORM public_prefixes REPLACE .+ "--keep-global-symbol=\\0_*" OUTPUT_VARIABLE exports)

# The layers are linked into one object first, so that all other names can be made local and cannot
# clash with the host program's.
add_custom_command(
    OUTPUT libmote-vmcore.a
    BYPRODUCTS vmcore.o
    COMMAND ${CMAKE_LINKER} --relocatable --whole-archive ${archives} -o vmcore.o
    COMMAND ${CMAKE_OBJCOPY} --wildcard ${exports} vmcore.o
    COMMAND ${CMAKE_AR} rcs libmote-vmcore.a vmcore.o
    DEPENDS ${layers}
    VERBATIM)
add_custom_target(mote-vmcore ALL DEPENDS libmote-vmcore.a)
install(FILES ${PROJECT_BINARY_DIR}/libmote-vmcore.a TYPE LIB)

foreach(header ${public_headers})
    cmake_path(GET header PARENT_PATH layer)
    install(FILES vmcore/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mote/${layer})
endforeach()

# Its paths start from its own folder, so it holds under any prefix.
file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
if(MOTE_SANITIZE)
    set(runtime_flags -fsanitize=${MOTE_SANITIZE})
endif()
configure_file(cmake/mote-vmcore.pc.in mote-vmcore.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/mote-vmcore.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Never built here: it lists the example in compile_commands.json, for clang-tidy.
add_executable(embedding-example EXCLUDE_FROM_ALL examples/embedding/run.c)
target_link_libraries(embedding-example ${layers})
