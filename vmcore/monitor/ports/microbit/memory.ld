/* The nRF51822 of a micro:bit v1, without a SoftDevice. */
MEMORY {
    flash (rx) : ORIGIN = 0, LENGTH = 256K
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(start)

nrf_clock = 0x40000000;
nrf_uart = 0x40002000;
nrf_timer = 0x40008000;
nrf_gpio = 0x50000000;
arm_nvic = 0xE000E100;

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text* .rodata*) } > flash
    .ARM.exidx : { *(.ARM.exidx*) } > flash
    .data : ALIGN(4) { data_start = .; *(.data*) data_end = .; } > ram AT > flash
    .bss (NOLOAD) : { *(.bss* COMMON) end_of_data = .; } > ram
}

data_image = LOADADDR(.data);
stack_top = ORIGIN(ram) + LENGTH(ram);
ASSERT(stack_top - end_of_data >= 1K, "too little RAM is left for the stack")
