# The limit leaves room for the Nano's older and larger boot loader.
mote_firmware(nano PREFIX avr-
    FLAGS -mmcu=atmega328p -DF_CPU=16000000UL -O2 -flto -mrelax
    LINK -Wl,--defsym=__TEXT_REGION_LENGTH__=30720)
