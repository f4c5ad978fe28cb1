pkg_check_modules(cli_libraries REQUIRED IMPORTED_TARGET libwebsockets libcrypto libedit)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(mote ${sources})
target_include_directories(mote PRIVATE ..)
target_link_libraries(mote lang rpc PkgConfig::cli_libraries)
mote_embed(mote suite_schema_text test/suite.schema.json)
