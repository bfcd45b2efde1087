/* Like the linker's default script, and unlike picolibc's, this keeps floating-point constants
 * within reach of gp, where loading one takes a single instruction. */
SECTIONS
{
    . = 0x10000000;
    .text : { *(.text .text.*) }
    .rodata : { *(.rodata .rodata.*) }

    . = 0x20000000;
    .sdata : {
        __global_pointer$ = . + 0x700; /* short of 0x800, where the linker stops relaxing */
        *(.srodata .srodata.* .sdata .sdata.*)
    }
    .data : { *(.data .data.*) }
    .bss : { *(.sbss .sbss.* .bss .bss.*) }
}
