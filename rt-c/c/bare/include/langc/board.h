/* What a program for bare metal asks of its board. langc defines these for QEMU's `virt`, and a
 * definition in C or a `native export` replaces one. */
#pragma once

#include <stdint.h>

/* Writes a byte of stdout or stderr. */
void langc_board_put(uint8_t byte);
/* Waits for a byte of stdin, and gives -1 at its end. */
int32_t langc_board_get(void);
/* Ends the program. If this returns, the processor sleeps. */
void langc_board_exit(int32_t status);
