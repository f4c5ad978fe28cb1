# The target `firmware`: BOARD-MACHINE.elf and .hex for every board and machine, and the emulator of
# the Nano. CMake knows one compiler a build, so these rules call the cross compilers themselves.
set(firmware_folder ${PROJECT_BINARY_DIR}/firmware)
add_custom_target(firmware)

# Compiles the sources for `board`, each at most once, and lists their objects in `result`.
function(cross_compile result)
    set(objects)
    foreach(source ${ARGN})
        file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${source})
        string(MAKE_C_IDENTIFIER ${name} name)
        set(object ${CMAKE_CURRENT_BINARY_DIR}/${board}-${name}.o)
        list(APPEND objects ${object})
        get_source_file_property(has_rule ${object} GENERATED)
        if(NOT has_rule)
            add_custom_command(
                OUTPUT ${object}
                COMMAND ${CMAKE_C_COMPILER_LAUNCHER} ${cross_PREFIX}gcc ${flags}
                        -MD -MF ${object}.d -c ${source} -o ${object}
                DEPENDS ${source}
                DEPFILE ${object}.d
                VERBATIM)
        endif()
    endforeach()
    set(${result} ${objects} PARENT_SCOPE)
endfunction()

# mote_firmware(BOARD PREFIX tool-prefix FLAGS flag... LINK flag... [DEPENDS file...])
#
# Builds the port in ports/BOARD once for each machine.
function(mote_firmware board)
    cmake_parse_arguments(cross "" PREFIX "FLAGS;LINK;DEPENDS" ${ARGN})
    set(port ${CMAKE_CURRENT_SOURCE_DIR}/ports/${board})
    set(layers ${PROJECT_BINARY_DIR}/layers)
    set(flags -std=gnu11 -ffreestanding -g -ffunction-sections -fdata-sections ${cross_FLAGS}
              -Wall -Wextra -Werror -Wno-missing-field-initializers
              -I${port} -I${layers}/isa -I${layers}/link -I${layers}/monitor)
    file(GLOB sources CONFIGURE_DEPENDS *.c ${port}/*.c ${PROJECT_SOURCE_DIR}/protocol/link/*.c)

    foreach(machine ${machines})
        set(table ${CMAKE_CURRENT_BINARY_DIR}/cores-${machine}.c)
        write_core_table(${table} ${machine})
        file(GLOB core CONFIGURE_DEPENDS
             ${PROJECT_SOURCE_DIR}/vmcore/isa/${family_of_${machine}}/core*.c)
        cross_compile(objects ${sources} ${core} ${table})

        set(image ${firmware_folder}/${board}-${machine})
        add_custom_command(
            OUTPUT ${image}.elf ${image}.hex
            COMMAND ${cross_PREFIX}gcc ${flags} ${objects} -Wl,--gc-sections ${cross_LINK}
                    -o ${image}.elf
            COMMAND ${cross_PREFIX}objcopy -O ihex ${image}.elf ${image}.hex
            DEPENDS ${objects} ${cross_DEPENDS}
            VERBATIM)
        list(APPEND images ${image}.hex)
    endforeach()
    add_custom_target(firmware-${board} DEPENDS ${images})
    add_dependencies(firmware firmware-${board})

    # Never built: it lists the port in compile_commands.json, for clang-tidy.
    file(GLOB own_sources CONFIGURE_DEPENDS ${port}/*.c)
    add_library(lint-${board} OBJECT EXCLUDE_FROM_ALL ${own_sources})
    target_link_libraries(lint-${board} monitor)
endfunction()

file(MAKE_DIRECTORY ${firmware_folder})
file(GLOB ports CONFIGURE_DEPENDS ports/*/port.cmake)
foreach(port ${ports})
    include(${port})
endforeach()

add_subdirectory(${PROJECT_SOURCE_DIR}/tools/simavr simavr)
