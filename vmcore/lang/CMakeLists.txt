mote_layer(lang USES program)
include(c/library.cmake OPTIONAL)
