#include <inttypes.h>
#include <stdio.h>

typedef struct {
    uint64_t low, high;
} Wide;

void run_case(uint32_t number, Wide operands[2]);

static int read_wide(Wide *wide) {
    return scanf("%16" SCNx64 "%16" SCNx64, &wide->high, &wide->low) == 2;
}

int check_cases(void) {
    unsigned number, line = 0, wrong = 0;
    Wide operands[2], expected;
    while (scanf("%u", &number) == 1 && read_wide(&operands[0]) && read_wide(&operands[1]) &&
           read_wide(&expected)) {
        line++;
        run_case(number, operands);
        if (operands[0].low == expected.low && operands[0].high == expected.high) continue;
        wrong++;
        printf("line %u: case%u gave %016" PRIx64 "%016" PRIx64 "\n", line, number,
               operands[0].high, operands[0].low);
    }
    printf("%u runs, %u wrong\n", line, wrong);
    return wrong > 0;
}
