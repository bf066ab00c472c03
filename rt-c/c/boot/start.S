// The first instructions. They take one core from any exception level to EL1, with the MMU and
// interrupts off, and floating point on.

// EL1 on its own stack, with all exceptions masked.
#define EL1_MASKED 0x3c5
// EL2 and EL1 are AArch64 and not secure; `hvc` is enabled.
#define SCR_NORMAL_WORLD 0x531
#define HCR_EL1_IS_AARCH64 (1 << 31)
#define CPTR_NO_TRAPS 0x33ff
#define CNTHCTL_EL1_TIMERS 3
#define CLASS_HVC 0x16
#define CPACR_FLOATING_POINT (3 << 20)
// The reserved bits, the instruction cache, and faults for a misaligned access or stack.
#define SCTLR_STRICT (0x30d00800 | 1 << 12 | 1 << 3 | 1 << 1)

    .section .text.boot, "ax"
    .global _start
    .type _start, %function
_start:
    .cfi_startproc
    .cfi_undefined x30
    mrs x0, mpidr_el1
    tst x0, #0xffffff
    b.ne .Lsleep

    mov x1, #EL1_MASKED
    adr x2, .Lat_el1
    ldr x4, =lang_vectors
    mrs x3, CurrentEL
    cmp x3, #1 << 2
    b.eq .Lat_el1
    // The registers of EL2 exist only if it does.
    mrs x0, id_aa64pfr0_el1
    tst x0, #0xf << 8
    b.eq .Lleave_el3
    mov x0, #HCR_EL1_IS_AARCH64
    msr hcr_el2, x0
    mov x0, #CPTR_NO_TRAPS
    msr cptr_el2, x0
    mov x0, #CNTHCTL_EL1_TIMERS
    msr cnthctl_el2, x0
    msr cntvoff_el2, xzr
    msr mdcr_el2, xzr
    msr vbar_el2, x4
    cmp x3, #2 << 2
    b.ne .Lleave_el3
    msr spsr_el2, x1
    msr elr_el2, x2
    eret
.Lleave_el3:
    mov x0, #SCR_NORMAL_WORLD
    msr scr_el3, x0
    msr cptr_el3, xzr
    msr mdcr_el3, xzr
    msr vbar_el3, x4
    msr spsr_el3, x1
    msr elr_el3, x2
    eret

.Lat_el1:
    msr spsel, #1
    ldr x0, =SCTLR_STRICT
    msr sctlr_el1, x0
    mov x0, #CPACR_FLOATING_POINT
    msr cpacr_el1, x0
    msr vbar_el1, x4
    ldr x0, =__thread_pointer
    msr tpidr_el0, x0
    isb
    msr fpcr, xzr
    bl .Lreset_stack
    bl lang_boot
.Lsleep:
    wfi
    b .Lsleep

// No exception is resumed, and the stack may be what has run out.
.Lexception:
    mrs x1, CurrentEL
    cmp x1, #2 << 2
    b.hi .Lsleep
    b.eq .Lask_firmware
    bl .Lreset_stack
    bl lang_exception

// EL2 passes on the request to power off. If nothing takes it, the next exception ends in sleep.
.Lask_firmware:
    mrs x1, esr_el2
    lsr x1, x1, #26
    cmp x1, #CLASS_HVC
    b.ne .Lsleep
    smc #0
    b .Lsleep

.Lreset_stack:
    ldr x0, =__stack_top
    and sp, x0, #-16
    mov x29, #0
    ret
    .cfi_endproc
    .size _start, . - _start
    .ltorg

    // The linker script measures this section, so it has to exist.
    .reloc _start, R_AARCH64_NONE, .Ldata
    .data
.Ldata:
    .byte 0

    .section .text.vectors, "ax"
    .balign 2048
lang_vectors:
    .rept 16
    .balign 128
    b .Lexception
    .endr
