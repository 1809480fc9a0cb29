# `make firmware BOARD=name` builds build/name/firmware; `make emulate BOARD=name` runs it in QEMU.
# With no BOARD, the firmware is an ordinary program.
#
# IMAGE=small is for 1D1V and one species, in 64 KiB of flash and 128 KiB of RAM. IMAGE=large has room
# for every dimension, and for LAPACK.
#
# PROGRAM=file.c, from `lomac --print-c`, takes the firmware's place. It is built with the flags in its
# opening comment, for FLASH and RAM KiB.
IMAGE := $(if $(LAPACK),large,small)
PROGRAM :=
FLASH := 512
RAM := 512
COMMA := ,
CROSS :=
MAXIMA :=
BOARD_SOURCES :=
EMULATOR :=

ARM := -Wl,--defsym=__flash=0,--defsym=__ram=0x20000000
RISCV := -Wl,--defsym=__flash=0x80000000,--defsym=__ram=0x80400000

ifeq ($(BOARD),cortex-m7)
CROSS := arm-none-eabi-
MACHINE := -mthumb -mcpu=cortex-m7 -mfpu=fpv5-d16 -mfloat-abi=hard
LAYOUT := $(ARM)
QEMU := qemu-system-arm -M mps2-an500
else ifeq ($(BOARD),cortex-m4)
CROSS := arm-none-eabi-
MACHINE := -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard
LAYOUT := $(ARM),--wrap=__aeabi_dadd,--wrap=__aeabi_dsub,--wrap=__aeabi_drsub
BOARD_SOURCES := port/arm_soft_double.c
# Software doubles take 12 KiB more flash, and link-time optimisation wins 4 back.
MACHINE += $(if $(filter small,$(IMAGE)),-flto -flto-partition=one -ffat-lto-objects \
    -fno-inline-functions-called-once -fno-partial-inlining -fno-move-loop-invariants)
QEMU := qemu-system-arm -M mps2-an386
else ifeq ($(BOARD),rv32)
CROSS := riscv64-unknown-elf-
MACHINE := -march=rv32imafdc -mabi=ilp32d
LAYOUT := $(RISCV)
QEMU := qemu-system-riscv32 -M virt -bios none
else ifeq ($(BOARD),rv64)
CROSS := riscv64-unknown-elf-
MACHINE := -march=rv64imafdc -mabi=lp64d -mcmodel=medany
LAYOUT := $(RISCV)
QEMU := qemu-system-riscv64 -M virt -bios none
else ifneq ($(BOARD),)
$(error BOARD is '$(BOARD)', but must be cortex-m7, cortex-m4, rv32 or rv64)
endif

ifneq ($(PROGRAM),)
ifeq ($(shell test -f '$(PROGRAM)' && echo found),)
$(error PROGRAM is '$(PROGRAM)', but there is no such file)
endif
MAXIMA := $(shell sed -n '/^ \*\//q; s/^ \* Flags: \([-A-Z_=0-9 ]*\).*/\1/p' '$(PROGRAM)')
ARENA := $(shell sed -n '/^ \*\//q; s/^ \* Arena: \([0-9]*\) .*/\1/p' '$(PROGRAM)')
# The stack takes 16 KiB, and the rest of the program 4.
RAM_NEEDED := $(shell echo $$((($(or $(ARENA),0) + 1023) / 1024 + 20)))
ifneq ($(and $(BOARD),$(shell test $(RAM_NEEDED) -gt $(RAM) && echo more)),)
$(error $(PROGRAM) does not fit: it needs $(RAM_NEEDED) KiB of RAM, and the board has $(RAM). Print it \
    with fewer cells or a lower --max-rank; or if the board has more, give RAM=$(RAM_NEEDED))
endif
endif

ifeq ($(BOARD),)
BOARD_SOURCES := $(if $(PROGRAM),,port/board_hosted.c port/hosted.c)
else
ifneq ($(PROGRAM),)
CFLAGS ?= -Os
SIZES := -Wl,--defsym=__flash_size=$(FLASH)K,--defsym=__ram_size=$(RAM)K,--defsym=__stack_size=16K
else ifeq ($(IMAGE),small)
CFLAGS ?= -Os
MAXIMA := -DLOMAC_MAX_X_DIMS=1 -DLOMAC_MAX_V_DIMS=1 -DLOMAC_MAX_SPECIES=1 -DLOMAC_MAX_PIECES=0 \
    -DLOMAC_MAX_GRID_NODES=0 -DLOMAC_WITH_PARTNERS=0 -DLOMAC_WITH_WALLS=0 -DLOMAC_WITH_SPLIT=0
SIZES := -Wl,--defsym=__flash_size=64K,--defsym=__ram_size=128K,--defsym=__stack_size=4K
else ifeq ($(IMAGE),large)
SIZES := -Wl,--defsym=__flash_size=512K,--defsym=__ram_size=768K,--defsym=__stack_size=16K
else
$(error IMAGE is '$(IMAGE)', but must be small or large)
endif
CC := $(CROSS)gcc --specs=picolibc.specs $(MACHINE) -ffunction-sections -fdata-sections
AR := $(CROSS)ar
BOARD_SOURCES += $(if $(PROGRAM),,port/board_semihosted.c)
# The script must follow the sizes to see them all.
override LDFLAGS += --oslib=semihost --crt0=semihost $(LAYOUT) -Wl,--gc-sections \
    $(SIZES) -Tpicolibc.ld $(if $(PROGRAM),,-Wl$(COMMA)--wrap=printf)
EMULATOR := $(QEMU) -icount shift=0 -nic none -display none -monitor none -serial none \
    -chardev stdio,id=c -semihosting-config enable=on,target=native,chardev=c -kernel
endif
