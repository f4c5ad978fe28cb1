mote_layer(rpc USES schema)
mote_embed(rpc rpc_openrpc_text openrpc.json)
