mote_layer(log USES bytes)
