# What `cmake --install` delivers. docs/operation.md lists the places.
include(GNUInstallDirs)

# moted finds the web client by this path from its own folder.
set(shared_folder share/mote)

install(TARGETS moted mote mote-monitor)
install(FILES clients/cli/mote.1 docs/man/mote-monitor.1
        DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES docs/man/moted.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(FILES clients/cli/mote.bash DESTINATION share/bash-completion/completions RENAME mote)

install(FILES protocol/rpc/openrpc.json systemd/moted.yaml systemd/nginx.conf
        DESTINATION ${shared_folder})
install(DIRECTORY editors DESTINATION ${shared_folder} USE_SOURCE_PERMISSIONS)
if(MOTE_WEB)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/web ${PROJECT_BINARY_DIR}/js DESTINATION ${shared_folder}
            FILES_MATCHING REGEX "\\.(html|css|m?js|json|svg|gz)$" PATTERN CMakeFiles EXCLUDE)
endif()
if(MOTE_FIRMWARE)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/firmware DESTINATION ${shared_folder}
            FILES_MATCHING PATTERN *.hex)
    # The Nano's firmware holds parts of avr-libc, whose licence must go with them.
    install(FILES /usr/share/doc/avr-libc/copyright DESTINATION ${shared_folder}/firmware
            RENAME avr-libc.copyright OPTIONAL)
endif()

install(DIRECTORY docs examples TYPE DOC PATTERN man EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)
file(READ LICENSE licence)
configure_file(cmake/copyright.in copyright @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC)

install(FILES systemd/moted.socket DESTINATION lib/systemd/system)
install(FILES systemd/mote.sysusers DESTINATION lib/sysusers.d RENAME mote.conf)
install(FILES systemd/70-mote.rules DESTINATION lib/udev/rules.d)
install(CODE "set(service_sources \"${PROJECT_SOURCE_DIR}/systemd\")
              set(bin_folder \"${CMAKE_INSTALL_BINDIR}\")")
install(SCRIPT cmake/install_service.cmake)
