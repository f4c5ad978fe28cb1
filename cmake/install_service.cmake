# Installs the service unit and its configuration. This runs while installing, as the unit names
# whole paths and `--prefix` is known only then.
cmake_minimum_required(VERSION 3.21)

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(ABSOLUTE_PATH bin_folder BASE_DIRECTORY ${prefix})
if(prefix STREQUAL /usr)
    set(config_folder /etc/mote)
else()
    set(config_folder ${prefix}/etc/mote)
endif()
set(config_file ${config_folder}/moted.yaml)

set(unit ${prefix}/lib/systemd/system/moted.service)
message(STATUS "Installing: $ENV{DESTDIR}${unit}")
configure_file(${service_sources}/moted.service.in $ENV{DESTDIR}${unit} @ONLY NO_SOURCE_PERMISSIONS)
list(APPEND CMAKE_INSTALL_MANIFEST_FILES ${unit})

# One that is there already is the administrator's.
if(NOT EXISTS $ENV{DESTDIR}${config_file})
    file(INSTALL ${service_sources}/moted.yaml DESTINATION ${config_folder}
         FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
endif()
