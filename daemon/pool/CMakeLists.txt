mote_layer(pool USES accounts boards)
