#include "support.h"

#include <string.h>

// Each packet has a slot. One in 8 has options, and one in 16 is damaged.
enum { SLOT = 64 };

static uint16_t read16(const uint8_t *p) {
    uint16_t value;
    memcpy(&value, p, sizeof value);
    return __builtin_bswap16(value);
}

static uint32_t read32(const uint8_t *p) {
    uint32_t value;
    memcpy(&value, p, sizeof value);
    return __builtin_bswap32(value);
}

static void write16(uint8_t *p, unsigned value) {
    p[0] = (uint8_t)(value >> 8);
    p[1] = (uint8_t)value;
}

// As network stacks do it: 32 bits at a time in the processor's order, the first 20 bytes unrolled.
static uint16_t header_sum(const uint8_t *header, size_t words) {
    uint32_t word[5];
    memcpy(word, header, sizeof word);
    uint64_t sum = (uint64_t)word[0] + word[1] + word[2] + word[3] + word[4];
    for (size_t i = 5; i < words; i++) {
        memcpy(word, header + 4 * i, sizeof *word);
        sum += *word;
    }
    sum = (sum & 0xffffffff) + (sum >> 32);
    sum = (sum & 0xffff) + (sum >> 16);
    sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)(sum + (sum >> 16));
}

static void build(uint8_t *packet, Random *random) {
    fill_bytes(packet, SLOT, random);
    uint32_t choice = random_next(random);
    unsigned words = choice % 8 == 0 ? 6 + (choice >> 3) % 2 : 5;
    unsigned length = 8 + (choice >> 8) % 28;
    packet[0] = (uint8_t)(0x40 | words);
    write16(packet + 2, words * 4 + length);
    packet[9] = 17;
    write16(packet + words * 4 + 4, length);
    write16(packet + 10, 0);
    write16(packet + 10, __builtin_bswap16((uint16_t)~header_sum(packet, words)));
    if ((choice >> 16) % 16 == 0)
        packet[(choice >> 20) % 28] ^= 0x10;
}

static bool decode(const uint8_t *packet, size_t size, uint64_t *digest) {
    size_t words = packet[0] & 15;
    if (packet[0] >> 4 != 4 || words < 5 || packet[9] != 17 || words * 4 + 8 > size)
        return false;
    const uint8_t *udp = packet + words * 4;
    size_t length = read16(udp + 4);
    if (length < 8 || words * 4 + length > size || header_sum(packet, words) != 0xffff)
        return false;
    *digest = (uint64_t)read32(packet + 12) + read32(packet + 16) + packet[8] +
              (read16(packet + 6) & 0x1fff) + read16(udp) + read16(udp + 2) + (length - 8);
    return true;
}

int main(int, char **argv) {
    size_t count = argument(argv, 1), rounds = argument(argv, 2);
    uint8_t *packets = malloc(count * SLOT);
    Random random = {0};
    for (size_t i = 0; i < count; i++)
        build(packets + i * SLOT, &random);
    uint64_t checksum = 0, rejected = 0;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < count; i++) {
            uint64_t digest;
            if (decode(packets + i * SLOT, SLOT, &digest))
                checksum = fold(checksum, (int64_t)digest);
            else
                rejected++;
        }
    }
    printf("%" PRIu64 " %" PRIu64 "\n", checksum, rejected);
    free(packets);
}
