/* Counts instructions for unicorn, a block at a time: its hook for single instructions misses the
 * skipped ones of an IT block. In C, because soft float runs through millions of short blocks. */
#include <stdint.h>

typedef struct {
    uint64_t instructions;
    uint64_t flash_address;
    const uint16_t *flash;
} Counter;

void count_arm(void *engine, uint64_t address, uint32_t size, Counter *counter)
{
    const uint16_t *halfword = counter->flash + (address - counter->flash_address) / 2;
    for (const uint16_t *end = halfword + size / 2; halfword < end; counter->instructions++)
        halfword += *halfword >= 0xE800 ? 2 : 1;
}

/* None of the RISC-V targets has compressed instructions. */
void count_riscv(void *engine, uint64_t address, uint32_t size, Counter *counter)
{
    counter->instructions += size / 4;
}
