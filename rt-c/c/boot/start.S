// The first instructions. They take each core from any exception level to EL1, with the MMU and
// interrupts off and floating point on, and let one of them run the program.
//
// Most registers have no defined value at reset, or hold what firmware left, so all that can
// affect EL1 are written. Nothing is loaded before EL1 is set up, since even the byte order is open.

// For the names of registers. Those of an extension are used only where it exists.
    .arch armv8.6-a

// EL1 on its own stack, with all exceptions masked.
#define EL1_MASKED 0x3c5
// EL1 is AArch64 and secure, like the memory that EL3 was started from. It has the secure timer and
// pointer authentication. `smc` and `hvc` are undefined.
#define SCR_SECURE_EL1 (3 << 4 | 1 << 7 | 1 << 10 | 1 << 11 | 3 << 16)
#define MDCR_SECURE_COUNTERS (1 << 17)
// EL1 is AArch64, and has pointer authentication.
#define HCR_NO_TRAPS (1 << 31 | 3 << 40)
#define HCR_E2H_BIT 34
#define SCTLR_EL2_RESERVED 0x30c50830
#define CPTR_NO_TRAPS 0x33ff
#define CNTHCTL_EL1_TIMERS 3
#define CNTHCTL_E2H_SHIFT 10
// This level has the GIC's system registers, and so may the next.
#define ICC_SRE_ENABLED (1 << 0 | 1 << 3)
#define CLASS_HVC 0x16
#define CPACR_FLOATING_POINT (3 << 20)
// The reserved bits, the instruction cache, and faults for a misaligned access or stack.
#define SCTLR_STRICT (0x30d00800 | 1 << 12 | 1 << 3 | 1 << 1)
#define AFFINITY 0xff00ffffff
// A value that memory does not hold by chance.
#define CORE_0_RUNS 0x6c616e6763e1ec7d
// How often another core looks for core 0, which takes some tenths of a second. It cannot use the
// timer, which may not run yet.
#define ELECTION_ROUNDS (1 << 22)

// Where the ID registers tell of an extension.
#define HAS_EL2 id_aa64pfr0_el1, 8
#define HAS_GIC_REGISTERS id_aa64pfr0_el1, 24
#define HAS_FINE_TRAPS id_aa64mmfr0_el1, 56
#define COUNTERS_VERSION id_aa64dfr0_el1, 8
#define LAST_BREAKPOINT id_aa64dfr0_el1, 12
#define LAST_WATCHPOINT id_aa64dfr0_el1, 20

    .macro read_field register, shift
    mrs x0, \register
    ubfx x0, x0, #\shift, #4
    .endm

    // The value stays in x0.
    .macro write register, value
    movz x0, #(\value) & 0xffff
    .irp shift, 16, 32, 48
    .if (\value) >> \shift & 0xffff
    movk x0, #(\value) >> \shift & 0xffff, lsl #\shift
    .endif
    .endr
    msr \register, x0
    .endm

    .macro enable_gic_registers register
    mrs x0, \register
    mov x1, #ICC_SRE_ENABLED
    orr x0, x0, x1
    msr \register, x0
    isb
    .endm

    // Clears the registers from number x0 down. Those above do not exist.
    .macro clear_each prefix
    adr x1, 1f - 4
    sub x1, x1, x0, lsl #2
    br x1
    .irp number, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0
    clear \prefix, \number
    .endr
1:
    .endm

    .macro clear prefix, number
    msr \prefix\number\()_el1, xzr
    .endm

    .section .text.boot, "ax"
    .global _start
    .type _start, %function
_start:
    .cfi_startproc
    .cfi_undefined x30
    msr daifset, #15
    ic iallu
    dsb nsh
    adrp x4, lang_vectors
    add x4, x4, :lo12:lang_vectors
    adr x5, .Lat_el1
    mrs x3, CurrentEL
    cmp x3, #2 << 2
    b.lo .Lat_el1
    b.eq .Lat_el2

    msr vbar_el3, x4
    write scr_el3, (SCR_SECURE_EL1)
    write mdcr_el3, (MDCR_SECURE_COUNTERS)
    msr cptr_el3, xzr
    write sctlr_el1, (SCTLR_STRICT)
    isb
    read_field HAS_GIC_REGISTERS
    cbz x0, 1f
    enable_gic_registers icc_sre_el3
    // Of EL2, only the counters reach into the secure world.
1:  read_field HAS_EL2
    cbz x0, .Lleave_el3
    bl .Lhand_down_counters
.Lleave_el3:
    write spsr_el3, EL1_MASKED
    msr elr_el3, x5
    isb
    eret

.Lat_el2:
    msr vbar_el2, x4
    // The MMU goes off first, since E2H changes how it reads its registers.
    write sctlr_el2, SCTLR_EL2_RESERVED
    isb
    write hcr_el2, (HCR_NO_TRAPS)
    isb
    // Some processors cannot clear E2H, under which these registers have other layouts and names.
    mrs x0, hcr_el2
    tbnz x0, #HCR_E2H_BIT, 1f
    write cptr_el2, CPTR_NO_TRAPS
    write cnthctl_el2, CNTHCTL_EL1_TIMERS
    write sctlr_el1, (SCTLR_STRICT)
    b 2f
1:  write cptr_el2, (CPACR_FLOATING_POINT)
    write cnthctl_el2, (CNTHCTL_EL1_TIMERS << CNTHCTL_E2H_SHIFT)
    write sctlr_el12, (SCTLR_STRICT)
    // EL1 reads these two in place of the processor's identity.
2:  mrs x0, midr_el1
    msr vpidr_el2, x0
    mrs x0, mpidr_el1
    msr vmpidr_el2, x0
    msr hstr_el2, xzr
    msr vttbr_el2, xzr
    bl .Lhand_down_counters
    read_field HAS_FINE_TRAPS
    cbz x0, 1f
    .irp register, hfgrtr_el2, hfgwtr_el2, hfgitr_el2, hdfgrtr_el2, hdfgwtr_el2
    msr \register, xzr
    .endr
1:  read_field HAS_GIC_REGISTERS
    cbz x0, .Lleave_el2
    enable_gic_registers icc_sre_el2
    // EL3 can keep them off.
    mrs x0, icc_sre_el2
    tbz x0, #0, .Lleave_el2
    msr ich_hcr_el2, xzr
.Lleave_el2:
    write spsr_el2, EL1_MASKED
    msr elr_el2, x5
    eret

// Gives EL1 the true time, every event counter, and its own debug exceptions.
.Lhand_down_counters:
    msr cntvoff_el2, xzr
    mov x1, #0
    // Version 0 is no counters, and 15 a vendor's own.
    read_field COUNTERS_VERSION
    sub x0, x0, #1
    cmp x0, #14
    b.hs 1f
    mrs x1, pmcr_el0
    ubfx x1, x1, #11, #5
1:  msr mdcr_el2, x1
    ret

.Lat_el1:
    msr spsel, #1
    write sctlr_el1, (SCTLR_STRICT)
    write cpacr_el1, (CPACR_FLOATING_POINT)
    msr vbar_el1, x4
    isb
    msr fpcr, xzr
    msr fpsr, xzr
    ldr x0, =__thread_pointer
    msr tpidr_el0, x0

// Core 0 runs the program if it comes, and else the last of the others to have come. This takes
// two words, which may hold anything at first, and no exclusive access, which needs the MMU.
// They lie in `.data` if that is loaded in place, so that loading clears them, and else at the end
// of the stack, which nothing uses.
    ldr x0, =__data_load
    ldr x1, =__data_start
    cmp x0, x1
    ldr x0, =.Lelection
    ldr x1, =__stack_bottom + 7
    and x1, x1, #-8
    csel x6, x0, x1, eq
    ldr x2, =CORE_0_RUNS
    mrs x3, mpidr_el1
    ldr x0, =AFFINITY
    ands x3, x3, x0
    b.ne 1f
    str x2, [x6]
    b .Lelected
1:  str x3, [x6, #8]
    mov x4, #ELECTION_ROUNDS
2:  dsb sy
    isb
    ldr x0, [x6]
    cmp x0, x2
    b.eq .Lsleep
    subs x4, x4, #1
    b.ne 2b
    ldr x0, [x6, #8]
    cmp x0, x3
    b.ne .Lsleep

// The stack's guard needs both locks open, and enables every breakpoint and watchpoint that is set.
.Lelected:
    dsb sy
    msr osdlr_el1, xzr
    msr oslar_el1, xzr
    isb
    read_field LAST_BREAKPOINT
    clear_each dbgbcr
    read_field LAST_WATCHPOINT
    clear_each dbgwcr
    bl .Lreset_stack
    mov x0, x6
    bl lang_boot
.Lsleep:
    wfi
    b .Lsleep

// No exception is resumed, and the stack may be what has run out. EL1 reports those of every level.
.Lexception:
    adr x5, .Lreport
    mrs x3, CurrentEL
    cmp x3, #2 << 2
    b.lo 1f
    b.eq 2f
    mrs x6, esr_el3
    mrs x7, elr_el3
    mrs x8, far_el3
    b .Lleave_el3
2:  mrs x6, esr_el2
    mrs x7, elr_el2
    mrs x8, far_el2
    // EL2 passes on the request to power off.
    lsr x3, x6, #26
    cmp x3, #CLASS_HVC
    b.ne .Lleave_el2
    smc #0
    b .Lsleep
1:  mrs x6, esr_el1
    mrs x7, elr_el1
    mrs x8, far_el1
.Lreport:
    bl .Lreset_stack
    mov x0, x6
    mov x1, x7
    mov x2, x8
    bl lang_exception

.Lreset_stack:
    ldr x0, =__stack_top
    and sp, x0, #-16
    mov x29, #0
    ret
    .cfi_endproc
    .size _start, . - _start
    .ltorg

    .data
    .balign 8
.Lelection:
    .quad 0, 0

    .section .text.vectors, "ax"
    .balign 2048
lang_vectors:
    .rept 16
    .balign 128
    b .Lexception
    .endr
