mote_layer(link EXCEPT ^tty/)
add_subdirectory(tty)
