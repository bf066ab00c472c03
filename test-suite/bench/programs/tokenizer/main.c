#include "support.h"

typedef enum { END, NAME, NUMBER, TEXT, SYMBOL, KINDS } Kind;

typedef struct {
    Kind kind;
    size_t start;
    uint32_t value;
} Token;

typedef struct {
    const uint8_t *text;
    size_t length, position;
    uint32_t line;
} Scanner;

static bool is_digit(uint8_t c) { return c >= '0' && c <= '9'; }

static bool is_letter(uint8_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static bool has_more(const Scanner *scanner) { return scanner->position < scanner->length; }

static uint8_t peek(const Scanner *scanner) { return scanner->text[scanner->position]; }

static void skip_to(Scanner *scanner, uint8_t end) {
    while (has_more(scanner) && peek(scanner) != end)
        scanner->position++;
}

static void skip_blanks(Scanner *scanner) {
    while (has_more(scanner)) {
        switch (peek(scanner)) {
        case ' ':
        case '\t':
            scanner->position++;
            break;
        case '\n':
            scanner->position++;
            scanner->line++;
            break;
        case '#':
            skip_to(scanner, '\n');
            break;
        default:
            return;
        }
    }
}

static Token next(Scanner *scanner) {
    skip_blanks(scanner);
    Token token = {.kind = END, .start = scanner->position};
    if (!has_more(scanner))
        return token;
    uint8_t first = peek(scanner);
    if (is_letter(first)) {
        token.kind = NAME;
        while (has_more(scanner) && (is_letter(peek(scanner)) || is_digit(peek(scanner)))) {
            token.value = token.value * 33 + peek(scanner);
            scanner->position++;
        }
    } else if (is_digit(first)) {
        token.kind = NUMBER;
        while (has_more(scanner) && is_digit(peek(scanner))) {
            token.value = token.value * 10 + (peek(scanner) - '0');
            scanner->position++;
        }
    } else if (first == '"') {
        token.kind = TEXT;
        scanner->position++;
        skip_to(scanner, '"');
        scanner->position++;
    } else {
        token.kind = SYMBOL;
        token.value = first;
        scanner->position++;
    }
    return token;
}

int main(int, char **argv) {
    FILE *file = fopen(argv[1], "rb");
    fseek(file, 0, SEEK_END);
    size_t length = (size_t)ftell(file), rounds = argument(argv, 2);
    uint8_t *text = malloc(length);
    rewind(file);
    length = fread(text, 1, length, file);
    fclose(file);
    uint64_t counts[KINDS] = {0}, checksum = 0;
    for (size_t round = 0; round < rounds; round++) {
        Scanner scanner = {.text = text, .length = length};
        for (Token token; (token = next(&scanner)).kind != END;) {
            counts[token.kind]++;
            checksum = fold(checksum, (int64_t)(token.start + token.value + scanner.line));
        }
    }
    printf("%" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", counts[NAME], counts[NUMBER],
           counts[TEXT], counts[SYMBOL]);
    printf("%" PRIu64 "\n", checksum);
    free(text);
}
