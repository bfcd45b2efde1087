# Links the pendulum's filter for a Cortex-M4F. A real board adds its start-up code and linker script.
MODEL ?= ../pendulum.nt
OUT ?= build
CC := arm-none-eabi-gcc
CFLAGS := -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -std=c99 -O2 -Wall -Wextra \
          -ffunction-sections -fdata-sections
LDFLAGS := --specs=nano.specs --specs=nosys.specs -Wl,--gc-sections

$(OUT)/firmware.elf: main.c $(OUT)/filter.c
	$(CC) $(CFLAGS) -I $(OUT) main.c $(OUT)/filter.c $(LDFLAGS) -lm -o $@

# The dependency file makes this run again when anything that the model includes has changed.
$(OUT)/filter.c: $(MODEL)
	nkf build $(MODEL) --precision f32 -o $(OUT) --depfile $(OUT)/filter.d

-include $(OUT)/filter.d
