pkg_check_modules(jansson REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-0.1)
mote_layer(schema USES bytes PkgConfig::jansson PkgConfig::yaml)
