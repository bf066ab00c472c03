/* Sends a line through a PL011. Write the header first:
 *     langc --emit header pl011.td -o pl011.h
 * Memory stands in for the device, so that this runs anywhere. */
#include "pl011.h"

#include <stdio.h>

static volatile uint32_t *reg(volatile uint32_t *uart, size_t offset) {
    return uart + offset / sizeof *uart;
}

static void put(volatile uint32_t *uart, char byte) {
    while (*reg(uart, PL011_UART_FLAGS_OFFSET) & PL011_UART_FLAGS_TRANSMIT_FULL_MASK) {
    }
    *reg(uart, PL011_UART_DATA_OFFSET) = (uint32_t)(uint8_t)byte << PL011_UART_DATA_BYTE_SHIFT;
}

int main(void) {
    uint32_t device[PL011_UART_SIZE / sizeof(uint32_t)] = {0};
    if (pl011_uart_init((uint8_t *)device, sizeof device) != 0) return 1;
    for (const char *next = "hello\n"; *next; next++) {
        put(device, *next);
        uint8_t sent;
        if (pl011_uart_get_data_byte((const uint8_t *)device, sizeof device, &sent) != 0) return 1;
        putchar(sent);
    }
    return 0;
}
