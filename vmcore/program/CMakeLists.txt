mote_layer(program USES isa bytes)
