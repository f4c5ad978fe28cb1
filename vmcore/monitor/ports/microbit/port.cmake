set(script ${CMAKE_CURRENT_LIST_DIR}/memory.ld)
mote_firmware(microbit PREFIX arm-none-eabi-
    FLAGS -mcpu=cortex-m0 -mthumb -O2 -fno-tree-loop-distribute-patterns
    LINK -nostdlib -T${script} -lgcc
    DEPENDS ${script})
