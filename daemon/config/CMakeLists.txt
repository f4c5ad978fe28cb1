mote_layer(config USES boards lang quota rpc)
mote_embed(config config_schema_text config.schema.json)
