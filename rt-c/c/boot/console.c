// <stdio.h> and the rest of <stdlib.h>, over the board's hooks.
#include "platform.h"

#include <langc/board.h>
#include <stdio.h>
#include <stdlib.h>

// What a shell reports for a program that has aborted.
enum { ABORT_STATUS = 134 };

#pragma weak getchar
#pragma weak putchar
#pragma weak puts
#pragma weak exit
#pragma weak abort
#pragma weak abs

int getchar(void) {
    int32_t byte = langc_board_get();
    return byte < 0 ? EOF : byte;
}

int putchar(int byte) {
    langc_board_put((uint8_t)byte);
    return (uint8_t)byte;
}

int puts(const char *text) {
    while (*text) putchar(*text++);
    return putchar('\n');
}

void exit(int status) {
    lang_platform_exit(status);
}

void abort(void) {
    lang_platform_halt(ABORT_STATUS);
}

int abs(int number) {
    return number < 0 ? -number : number;
}
