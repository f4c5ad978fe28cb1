mote_layer(quota USES schema)
