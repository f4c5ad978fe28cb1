mote_layer(engine USES program)
