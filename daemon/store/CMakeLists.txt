pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
mote_layer(store USES log rpc PkgConfig::sqlite PkgConfig::uv)
mote_embed(store store_migration_1 migrations/1.sql)
