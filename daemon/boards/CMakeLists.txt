mote_layer(boards USES target link tty)
