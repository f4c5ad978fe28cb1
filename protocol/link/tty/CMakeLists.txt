mote_layer(tty)
