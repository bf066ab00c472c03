/* Lays a program out in the memory region RAM: code, data, the stack, and then the heap. */
SECTIONS {
    .text : { KEEP(*(.text.boot)) *(.text .text.*) } > RAM
    .rodata : { *(.rodata .rodata.*) } > RAM
    .eh_frame : { *(.eh_frame) } > RAM
    .init_array : { KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array)) } > RAM
    .data : { *(.data .data.* .got) } > RAM
    /* The one thread uses these in place. `.tbss` takes no room by itself. */
    .tdata : ALIGN(64) { *(.tdata .tdata.*) } > RAM
    .tbss (NOLOAD) : ALIGN(64) { *(.tbss .tbss.*) } > RAM
    .bss ADDR(.tbss) (NOLOAD) : { . += SIZEOF(.tbss); *(.bss .bss.* COMMON) } > RAM
    .stack (NOLOAD) : ALIGN(16) {
        __stack_bottom = .;
        . += DEFINED(__stack_size) ? __stack_size : MAX(32K, MIN(8M + 16K, LENGTH(RAM) / 8));
        __stack_top = .;
    } > RAM
}
__thread_pointer = ADDR(.tdata) - MAX(16, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss)));
__heap_start = __stack_top;
__heap_end = ORIGIN(RAM) + LENGTH(RAM);
