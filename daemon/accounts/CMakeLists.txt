pkg_check_modules(crypto REQUIRED IMPORTED_TARGET libcrypto)
mote_layer(accounts USES config index store target PkgConfig::crypto)
