pkg_check_modules(simavr REQUIRED IMPORTED_TARGET simavr)

add_executable(emulate-nano errata.c main.c wiring.c)
target_link_libraries(emulate-nano tty PkgConfig::simavr)
set_target_properties(emulate-nano PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${firmware_folder})
add_dependencies(firmware emulate-nano)
