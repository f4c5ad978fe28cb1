cmake_minimum_required(VERSION 3.21)
project(mote VERSION 1.0.0 LANGUAGES C)

option(MOTE_TESTS "Build the C tests" OFF)
option(MOTE_FIRMWARE "Offer the target `firmware`, which needs the cross compilers" OFF)
option(MOTE_WEB "Build the web client, which needs `npm ci` first" ON)
set(MOTE_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_definitions(_GNU_SOURCE MOTE_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -Wformat=2 -Wno-format-nonliteral -Wno-missing-field-initializers
                    $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
add_link_options(LINKER:-z,relro,-z,now)
if(MOTE_SANITIZE)
    add_compile_options(-fsanitize=${MOTE_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${MOTE_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)
include(cmake/layers.cmake)

foreach(part vmcore/bytes vmcore/isa vmcore/program vmcore/engine protocol/link vmcore/monitor)
    add_subdirectory(${part})
endforeach()

# The rest reads what strangers send, and is not where guests spend their time.
add_compile_options($<$<CONFIG:Release>:-fstack-protector-strong>)
foreach(part vmcore/lang protocol/schema protocol/rpc daemon clients/cli web)
    add_subdirectory(${part})
endforeach()

include(cmake/library.cmake)
include(cmake/install.cmake)
include(cmake/package.cmake)

if(MOTE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
