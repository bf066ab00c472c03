"""Generates a Lumi program of any length and its C twin, to time the checkers on."""

from pathlib import Path
from string import Template

# The program is a chain of units. Each has its own names and constants, and calls the one before.
LUMI_UNIT = Template("""\
const Int LIMIT-$n $limit

struct Account$n
    var Uint32 balance
    var Uint32 visits
    var Array{16:Uint16} history

    func user ! deposit(copy Uint16 amount)
        self.history[self.visits mod 16] := amount
        self.balance +=! amount
        self.visits +=! 1

    func user largest()->(var Uint16 result)
        result := 0
        for item in self.history
            if item > result
                result := item

func mix-$n(copy Uint32 seed, copy Uint32 salt)->(var Uint32 hash)
    hash := seed xor (salt shl $shift)
    hash := wraparound (hash * $factor) + (hash shr 15)

func ! search-$n(user Array{Uint32} items, copy Uint32 wanted)->(var Uint32 low)
    var Uint32 high(copy items.length())
    low := 0
    loop
        while low < high
        var Uint32 middle(copy (low + high) div 2)
        if items[middle]! < wanted
            low := clamp! middle + 1
        else
            high := middle

func ! step-$n(user Array{Uint32} items, copy Uint32 seed)->(var Uint32 result)
    var Account$n account
    for i in items.length()
        var Uint32 hash(copy mix-$n(copy seed, copy items[i]!))
        if hash mod 3 = 0 and i < LIMIT-$n
            account.deposit(copy hash band 0xffff)!
        else-if hash > account.balance
            items[i]! := hash div $limit
        else
            account.visits clamp+= 1
    result := search-$n(user items, copy account.largest())!
    result +=! step-$previous(user items, copy result)!

""")

LUMI_ENDS = Template("""\
func step-0(user Array{Uint32} items, copy Uint32 seed)->(var Uint32 result)
    result := items[0] xor seed

main!
    var Array{64:Uint32} items
    sys.exit(copy step-$last(user items, copy 1)! mod 2)!
""")

C_START = """\
typedef unsigned short uint16_t;
typedef unsigned int uint32_t;

static uint32_t step_0(uint32_t *items, uint32_t length, uint32_t seed) {
    return items[length - 1] ^ seed;
}

"""

C_UNIT = Template("""\
enum { LIMIT_$n = $limit };

typedef struct {
    uint32_t balance;
    uint32_t visits;
    uint16_t history[16];
} Account$n;

static void deposit_$n(Account$n *self, uint16_t amount) {
    self->history[self->visits % 16] = amount;
    self->balance += amount;
    self->visits += 1;
}

static uint16_t largest_$n(const Account$n *self) {
    uint16_t result = 0;
    for (int i = 0; i < 16; i++)
        if (self->history[i] > result)
            result = self->history[i];
    return result;
}

static uint32_t mix_$n(uint32_t seed, uint32_t salt) {
    uint32_t hash = seed ^ (salt << $shift);
    return hash * $factor + (hash >> 15);
}

static uint32_t search_$n(const uint32_t *items, uint32_t length, uint32_t wanted) {
    uint32_t high = length;
    uint32_t low = 0;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (items[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static uint32_t step_$n(uint32_t *items, uint32_t length, uint32_t seed) {
    Account$n account = {0};
    for (uint32_t i = 0; i < length; i++) {
        uint32_t hash = mix_$n(seed, items[i]);
        if (hash % 3 == 0 && i < LIMIT_$n)
            deposit_$n(&account, hash & 0xffff);
        else if (hash > account.balance)
            items[i] = hash / $limit;
        else
            account.visits += 1;
    }
    uint32_t result = search_$n(items, length, largest_$n(&account));
    return result + step_$previous(items, length, result);
}

""")

C_END = Template("""\
int main(void) {
    uint32_t items[64] = {0};
    return step_$last(items, 64, 1) % 2;
}
""")


def write(folder: Path, lines: int) -> tuple[Path, Path]:
    """Writes a Lumi program of at least `lines` lines and its twin, and gives their paths."""
    last = -(-lines // LUMI_UNIT.template.count("\n"))
    units = [
        {"n": n, "previous": n - 1, "limit": 10 + n, "shift": 1 + n % 31, "factor": 33 + 2 * n}
        for n in range(1, last + 1)
    ]
    lumi, c = folder / f"large-{lines}.src", folder / f"large-{lines}.c"
    lumi.write_text("".join(map(LUMI_UNIT.substitute, units)) + LUMI_ENDS.substitute(last=last))
    c.write_text(C_START + "".join(map(C_UNIT.substitute, units)) + C_END.substitute(last=last))
    return lumi, c
