/* What the start-up code needs to know, unless the board's script says it. */
PROVIDE(__data_load = LOADADDR(.data));
PROVIDE(__data_start = ADDR(.data));
PROVIDE(__data_end = ADDR(.data) + SIZEOF(.data));
PROVIDE(__bss_start = ADDR(.bss));
PROVIDE(__bss_end = ADDR(.bss) + SIZEOF(.bss));
/* Without a place for thread-local variables, using one faults. */
PROVIDE(__thread_pointer = 0xdead000000000000);

PROVIDE(langc_board_put = lang_virt_put);
PROVIDE(langc_board_get = lang_virt_get);
PROVIDE(langc_board_exit = lang_virt_exit);
