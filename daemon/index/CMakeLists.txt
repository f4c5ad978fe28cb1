mote_layer(index)
