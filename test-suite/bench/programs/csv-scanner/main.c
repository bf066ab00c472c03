#include "support.h"

typedef struct {
    size_t at;
    uint32_t fields, letters;
    int64_t total;
} Scanner;

static void number(Scanner *scanner, const char *text) {
    bool is_negative = text[scanner->at] == '-';
    if (is_negative) scanner->at++;
    int64_t value = 0;
    for (char letter; (letter = text[scanner->at]) >= '0' && letter <= '9'; scanner->at++)
        value = value * 10 + (letter - '0');
    scanner->total += is_negative ? -value : value;
}

static void quoted(Scanner *scanner, const char *text) {
    for (scanner->at++;; scanner->letters++) {
        if (text[scanner->at++] != '"') continue;
        if (text[scanner->at] != '"') return;
        scanner->at++;
    }
}

static void all(Scanner *scanner, const char *text, size_t length) {
    for (scanner->at = 0; scanner->at < length; scanner->at++) {
        if (text[scanner->at] == '"')
            quoted(scanner, text);
        else
            number(scanner, text);
        scanner->fields++;
    }
}

int main(int, char **argv) {
    uint32_t count = argument(argv, 1), rounds = argument(argv, 2);
    char *text = malloc(20 * count + 1), *end = text;
    Random random = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (i % 3 == 0) {
            *end++ = '"';
            for (uint32_t left = 3 + random_next(&random) % 12; left > 0; left--)
                *end++ = (char)('a' + random_next(&random) % 26);
            *end++ = '"';
        } else {
            end += sprintf(end, "%d", (int)(random_next(&random) % 200000) - 20000);
        }
        *end++ = ',';
    }
    Scanner scanner = {0};
    for (uint32_t round = 0; round < rounds; round++)
        all(&scanner, text, (size_t)(end - text));
    printf("%" PRIu32 " %" PRIu32 " %" PRId64 "\n", scanner.fields, scanner.letters, scanner.total);
}
