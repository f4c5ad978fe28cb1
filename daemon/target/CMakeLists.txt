mote_layer(target USES engine quota PkgConfig::uv)
