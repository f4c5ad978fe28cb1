mote_layer(bytes)
