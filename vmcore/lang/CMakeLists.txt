# The C files in c/library are compiled for guests, by Mote itself.
mote_layer(lang USES program EXCEPT ^c/library/)
include(c/library.cmake)
