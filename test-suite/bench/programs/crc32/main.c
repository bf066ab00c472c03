#include "support.h"

static uint32_t table[256];

static void fill_table(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? (crc >> 1) ^ 0xedb88320 : crc >> 1;
        table[byte] = crc;
    }
}

static uint32_t crc32(uint32_t previous, const uint8_t *data, size_t length) {
    uint32_t crc = ~previous;
    for (size_t i = 0; i < length; i++)
        crc = table[(crc ^ data[i]) & 0xff] ^ (crc >> 8);
    return ~crc;
}

int main(int, char **argv) {
    size_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint8_t *data = malloc(length);
    fill_bytes(data, length, &(Random){0});
    fill_table();
    uint32_t crc = 0;
    for (size_t round = 0; round < rounds; round++)
        crc = crc32(crc, data, length);
    printf("%08" PRIx32 "\n", crc);
    free(data);
}
