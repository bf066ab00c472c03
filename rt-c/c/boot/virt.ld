/* QEMU's `virt` has 128 MiB by default, and keeps its device tree at the start. */
MEMORY { RAM : ORIGIN = 0x40080000, LENGTH = 128M - 512K }
