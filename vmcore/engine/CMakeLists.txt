mote_layer(engine USES program)
if(MOTE_SANITIZE)
    target_compile_definitions(engine PRIVATE MOTE_SANITIZED)
endif()
