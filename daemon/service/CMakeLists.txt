mote_layer(service USES accounts farm pool transport)
