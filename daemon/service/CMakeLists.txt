mote_layer(service USES boards store transport)
