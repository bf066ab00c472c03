#include "support.h"

static size_t encode(const uint8_t *data, size_t length, char *text) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t at = 0;
    for (size_t i = 0; i < length / 3; i++) {
        uint32_t group = data[3 * i] << 16 | data[3 * i + 1] << 8 | data[3 * i + 2];
        text[at++] = digits[group >> 18];
        text[at++] = digits[group >> 12 & 63];
        text[at++] = digits[group >> 6 & 63];
        text[at++] = digits[group & 63];
    }
    return at;
}

static uint32_t digit(char letter) {
    if (letter >= 'A' && letter <= 'Z') return letter - 'A';
    if (letter >= 'a' && letter <= 'z') return letter - 'a' + 26;
    if (letter >= '0' && letter <= '9') return letter - '0' + 52;
    if (letter == '+') return 62;
    if (letter == '/') return 63;
    exit(1);
}

static void decode(const char *text, size_t length, uint8_t *data) {
    uint32_t bits = 0, count = 0;
    for (size_t i = 0; i < length; i++) {
        bits = bits << 6 | digit(text[i]);
        count += 6;
        if (count >= 8) {
            count -= 8;
            *data++ = (uint8_t)(bits >> count);
        }
    }
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint8_t *data = malloc(3 * length), *back = malloc(3 * length);
    char *text = malloc(4 * length + 1);
    Random random = {0};
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        fill_bytes(data, 3 * length, &random);
        decode(text, encode(data, 3 * length, text), back);
        checksum = fold(checksum, back[random_next(&random) % length] + text[length]);
    }
    printf("%" PRIu64 "\n", checksum);
}
