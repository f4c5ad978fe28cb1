mote_layer(lang USES program)
