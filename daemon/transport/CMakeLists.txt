pkg_check_modules(websockets REQUIRED IMPORTED_TARGET libwebsockets)
pkg_check_modules(openssl REQUIRED IMPORTED_TARGET openssl)
mote_layer(transport USES config log PkgConfig::websockets PkgConfig::openssl)
