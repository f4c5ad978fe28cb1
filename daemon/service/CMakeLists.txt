mote_layer(service USES boards farm store transport)
