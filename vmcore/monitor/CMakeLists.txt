# A machine is whatever a folder's core.h declares as `isa_run_fn NAME_run;`.
file(GLOB core_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/vmcore/isa/*/core.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${core_headers})
foreach(header ${core_headers})
    cmake_path(GET header PARENT_PATH folder)
    cmake_path(GET folder FILENAME family)
    file(READ ${header} text)
    string(REGEX MATCHALL "\nisa_run_fn [a-z0-9_]+_run" declarations "${text}")
    foreach(declaration ${declarations})
        string(REGEX REPLACE "^.* (.+)_run$" "\\1" machine ${declaration})
        list(APPEND machines ${machine})
        set(family_of_${machine} ${family})
    endforeach()
endforeach()

# Writes the table that cores.h declares, for the machines that follow the file's name.
function(write_core_table file)
    foreach(machine ${ARGN})
        set(family ${family_of_${machine}})
        string(APPEND includes "#include \"isa/${family}/core.h\"\n")
        string(APPEND rows "    {\"${machine}\", ${machine}_run, sizeof(struct ${machine}_cpu)},\n")
        string(APPEND members "    struct ${machine}_cpu ${machine};\n")
    endforeach()
    configure_file(cores.c.in ${file} @ONLY)
endfunction()

mote_layer(monitor USES isa link EXCEPT ^ports/)
target_include_directories(monitor PRIVATE ports/posix)

add_library(posix_port OBJECT ports/posix/main.c)
target_link_libraries(posix_port PUBLIC monitor tty)

write_core_table(cores.c ${machines})
add_executable(mote-monitor ${CMAKE_CURRENT_BINARY_DIR}/cores.c)
target_link_libraries(mote-monitor posix_port)

if(MOTE_TESTS)
    add_executable(wrong-opcode-monitor ${PROJECT_SOURCE_DIR}/tests/firmware/wrong_opcode.c)
    target_link_libraries(wrong-opcode-monitor posix_port)
endif()

if(MOTE_FIRMWARE)
    include(firmware.cmake)
endif()
