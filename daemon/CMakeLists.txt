pkg_check_modules(uv REQUIRED IMPORTED_TARGET GLOBAL libuv)

foreach(part log index quota target boards config store accounts pool farm transport service)
    add_subdirectory(${part})
endforeach()

add_executable(moted main.c folders.c options.c systemd.c)
target_link_libraries(moted service)

pkg_check_modules(systemd IMPORTED_TARGET GLOBAL libsystemd)
if(systemd_FOUND)
    target_link_libraries(moted PkgConfig::systemd)
    target_compile_definitions(moted PRIVATE MOTE_SYSTEMD)
endif()
