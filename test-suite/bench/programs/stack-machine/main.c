#include "support.h"

enum { PUSH, LOAD, STORE, ADD, SUB, MUL, HALVE, ODD, LESS, JUMP, JUMP_UNLESS, HALT };

static void run(const uint8_t *code, int64_t *variables) {
    int64_t stack[64];
    size_t depth = 0, at = 0;
    for (;;) {
        switch (code[at++]) {
        case PUSH: stack[depth++] = code[at++]; break;
        case LOAD: stack[depth++] = variables[code[at++]]; break;
        case STORE: variables[code[at++]] = stack[--depth]; break;
        case ADD: depth--; stack[depth - 1] += stack[depth]; break;
        case SUB: depth--; stack[depth - 1] -= stack[depth]; break;
        case MUL: depth--; stack[depth - 1] *= stack[depth]; break;
        case HALVE: stack[depth - 1] >>= 1; break;
        case ODD: stack[depth - 1] &= 1; break;
        case LESS: depth--; stack[depth - 1] = stack[depth - 1] < stack[depth]; break;
        case JUMP: at = code[at]; break;
        case JUMP_UNLESS: at = stack[--depth] == 0 ? code[at] : at + 1; break;
        default: return;
        }
    }
}

int main(int, char **argv) {
    // Counts in variable 1 the steps of the Collatz sequence from variable 0.
    const uint8_t code[] = {
        PUSH, 1, LOAD, 0, LESS, JUMP_UNLESS, 40,
        LOAD, 1, PUSH, 1, ADD, STORE, 1,
        LOAD, 0, ODD, JUMP_UNLESS, 33,
        LOAD, 0, PUSH, 3, MUL, PUSH, 1, ADD, STORE, 0, JUMP, 0, 0, 0,
        LOAD, 0, HALVE, STORE, 0, JUMP, 0,
        HALT,
    };
    int64_t *variables = calloc(argument(argv, 2), sizeof *variables);
    for (uint32_t start = 1, end = argument(argv, 1); start < end; start++) {
        variables[0] = start;
        run(code, variables);
    }
    printf("%" PRId64 "\n", variables[1]);
}
