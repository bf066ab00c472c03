// The hooks for QEMU's `virt` board. `symbols.ld` supplies those that the program lacks.
#include <stdint.h>

void lang_virt_put(uint8_t byte);
int32_t lang_virt_get(void);
void lang_virt_exit(int32_t status);

// The words of the PL011's register block, and their bits.
enum { DATA = 0x00 / 4, FLAGS = 0x18 / 4, CONTROL = 0x30 / 4 };
enum { RECEIVE_EMPTY = 1 << 4, TRANSMIT_FULL = 1 << 5, ENABLED = 1 << 0 };
enum { CONTROL_D = 4 };
enum { SEMIHOSTING_EXIT = 0x18, APPLICATION_EXIT = 0x20026 };

static volatile uint32_t *uart(void) {
    volatile uint32_t *registers = (volatile uint32_t *)0x09000000;
    if (!(registers[CONTROL] & ENABLED)) registers[CONTROL] |= ENABLED;
    return registers;
}

void lang_virt_put(uint8_t byte) {
    while (uart()[FLAGS] & TRANSMIT_FULL) {}
    uart()[DATA] = byte;
}

// A serial line never ends, and its Enter key sends CR or CR LF.
int32_t lang_virt_get(void) {
    static uint8_t previous;
    if (previous == CONTROL_D) return -1;
    while (uart()[FLAGS] & RECEIVE_EMPTY) {}
    uint8_t byte = (uint8_t)uart()[DATA];
    bool completes_pair = previous == '\r' && byte == '\n';
    previous = byte;
    if (completes_pair || byte == CONTROL_D) return lang_virt_get();
    return byte == '\r' ? '\n' : byte;
}

void lang_virt_exit(int32_t status) {
    const uint64_t block[] = {APPLICATION_EXIT, (uint32_t)status};
    register uint64_t operation __asm__("x0") = SEMIHOSTING_EXIT;
    register const uint64_t *argument __asm__("x1") = block;
    __asm__ volatile("hlt #0xf000" : "+r"(operation) : "r"(argument) : "memory");
}
