# make            the library and the command, in build/
# make run        weak Landau damping, against theory
# make test       the tests that need only a C compiler
# make web        a page to teach with, in build/web/
# docs/library.md and docs/developing.md list the other targets.

# Other tools export these names too. From the environment, only a value that is ours counts.
ifneq ($(origin BOARD),command line)
BOARD := $(filter cortex-m7 cortex-m4 rv32 rv64,$(BOARD))
endif
ifneq ($(origin LAPACK),command line)
LAPACK := $(filter netlib clapack,$(LAPACK))
endif
BUILD := build$(if $(BOARD),/$(BOARD))$(if $(filter command,$(origin PROGRAM)),/program)
ONLY :=
PREFIX ?= /usr/local

# sh leaves the ~ in NAME=~/path as it is. These keep any blanks in a path.
at_home = $(if $(filter ~ ~/%,$(firstword $(1))),$(subst ^~,$(HOME),^$(1)),$(1))
absolute = $(if $(filter /%,$(firstword $(1))),$(1),$(if $(word 2,$(1)),$(CURDIR)/$(1),$(abspath $(1))))
override BUILD := $(call at_home,$(BUILD))
override DESTDIR := $(call at_home,$(DESTDIR))
override PREFIX := $(call absolute,$(call at_home,$(PREFIX)))
ifneq ($(words $(BUILD)) $(wildcard $(BUILD)/Makefile),1 )
$(error BUILD is '$(BUILD)', but must name a directory of its own, without blanks)
endif

include port/boards.mk

CFLAGS ?= -O2
PYTHON ?= $(shell for p in python3 /usr/bin/python3; do \
    $$p -c 'import matplotlib' 2> /dev/null && break; done; echo $$p)
VERSION = $(shell sed -n 's/^.define LOMAC_VERSION "\(.*\)"/\1/p' lib/lomac.h)

# Identical bits rest on these, so they come after CFLAGS and no CFLAGS displaces them. GCC's
# vectorisers can fuse products even with contraction off; the kernels are vectorised by hand.
override EXACT := -std=c99 -ffp-contract=off -fno-tree-vectorize -fno-tree-slp-vectorize \
    -fno-math-errno
# lib/base/base.h refuses fast-math, but Clang lets it see none of these parts.
ifneq ($(filter -funsafe-math-optimizations -fassociative-math -freciprocal-math,$(CFLAGS)),)
$(error lomac needs IEEE arithmetic: remove the parts of -ffast-math from CFLAGS)
endif
COMPILE = $(CC) -Ilib -Iport -Iexamples/command $(MAXIMA) $(CPPFLAGS) $(LAPACK_FLAGS) $(CFLAGS) $(EXACT)
LINK = $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

# Each file gets one short line; with V=1, its whole command instead; and with -s, nothing.
SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
say = $(if $(filter 1,$(V)),,@$(if $(SILENT),,echo '$(1) $(2)';))

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
LIBRARY_SOURCES := $(sort $(wildcard lib/*/*.c))
HEADERS := $(wildcard lib/*.h lib/*/*.h port/*.h third_party/*.h examples/*/*/*.h tests/*.h tests/*/*.h)
LIBRARY := $(BUILD)/liblomac.a

.PHONY: all run firmware emulate web figures amalgamation install uninstall dist clean FORCE
.SUFFIXES:
.SECONDARY:
.DELETE_ON_ERROR:

all: $(LIBRARY) $(BUILD)/$(if $(BOARD),firmware,lomac)

include third_party/lapack.mk

# Marks a directory that make itself made, which `make clean` may therefore remove.
MAKE_BUILD = test -d $(BUILD) || { mkdir -p $(BUILD) && touch $(BUILD)/.made-by-make; }

# Changes when the flags do, so that objects from different builds never mix.
$(BUILD)/flags: export FLAGS = $(COMPILE) $(LDFLAGS) $(LAPACK_ARCHIVES)
$(BUILD)/flags: FORCE
	@$(MAKE_BUILD)
	@test -f $@ && test "$$(cat $@)" = "$$FLAGS" || echo "$$FLAGS" > $@

$(BUILD)/obj/%.o: %.c $(HEADERS) $(BUILD)/flags
	@mkdir -p $(@D)
	$(call say,cc,$<)$(COMPILE) -c $< -o $@

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES)) $(LAPACK_OBJECT)
	@rm -f $@
	$(call say,ar,$@)$(AR) rcs $@ $^

$(BUILD)/lomac: $(call objects,$(wildcard examples/command/*.c examples/command/*/*.c) port/hosted.c) $(LIBRARY)
	$(call say,link,$@)$(LINK)

$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(call say,link,$@)$(LINK)

run: $(BUILD)/examples/landau
	@$<

# The copy changes whenever the program does, or another takes its place.
$(BUILD)/program.c: FORCE
	@$(MAKE_BUILD)
	@cmp -s '$(PROGRAM)' $@ || cp '$(PROGRAM)' $@

$(BUILD)/program.o: $(BUILD)/program.c $(HEADERS) $(BUILD)/flags
	$(call say,cc,$<)$(COMPILE) -c $< -o $@

TOO_LARGE := s/.*region .\([a-z]*\). overflowed by/the program does not fit: it overflows the \1 by/

$(BUILD)/firmware: $(if $(PROGRAM),$(BUILD)/program.o,$(call objects,port/firmware.c)) \
    $(call objects,$(BOARD_SOURCES)) $(LIBRARY)
	$(call say,link,$@)$(LINK) 2> $@.log; status=$$?; sed '$(TOO_LARGE); /will not fit/d' $@.log >&2; exit $$status

firmware: $(BUILD)/firmware

emulate: $(BUILD)/firmware
	@cd $(BUILD) && $(EMULATOR) ./firmware < /dev/null

WASM := clang --target=wasm32-wasi -O2 -msimd128 -Ilib $(EXACT) -DLOMAC_MAX_X_DIMS=1 -DLOMAC_MAX_V_DIMS=1 \
    -DLOMAC_MAX_SPECIES=1 -DLOMAC_MAX_PIECES=0 -DLOMAC_MAX_GRID_NODES=0 -DLOMAC_WITH_PARTNERS=0 \
    -DLOMAC_WITH_WALLS=0 -DLOMAC_WITH_SPLIT=0

$(BUILD)/web/lomac.wasm: examples/web/bridge.c $(LIBRARY_SOURCES) $(HEADERS)
	@$(MAKE_BUILD) && mkdir -p $(@D)
	$(call say,cc,$@)$(WASM) -mexec-model=reactor -Wl,--strip-all -o $@ $(filter %.c,$^)

# Each mark in the page gives way to the file that it names.
$(BUILD)/web/index.html: $(BUILD)/web/lomac.wasm $(wildcard examples/web/*)
	@base64 < $< > $<.txt
	$(call say,join,$@)sed -e '/@lomac.wasm@/{r $<.txt' -e 'd;}' $(foreach file,page.css pictures.js page.js, \
	    -e '/@$(file)@/{r examples/web/$(file)' -e 'd;}') examples/web/page.html > $@

web: $(BUILD)/web/index.html
	@echo "Open $< in a browser."

figures: $(BUILD)/lomac
	$(PYTHON) -B examples/figures.py $< $(BUILD)/figures

amalgamation:
	@$(MAKE_BUILD) && mkdir -p $(BUILD)/amalgamation
	sed -e '/^.include "lomac_bounds.h"/{r lib/lomac_bounds.h' -e 'd;}' lib/lomac.h > $(BUILD)/amalgamation/lomac.h
	awk -f port/amalgamate.awk $(LIBRARY_SOURCES) > $(BUILD)/amalgamation/lomac.c

# The paths reach the shell as variables, so that they may hold any character.
install uninstall: export LOMAC_PREFIX = $(PREFIX)
install uninstall: export LOMAC_ROOT = $(DESTDIR)$(PREFIX)
INSTALLED := bin/lomac lib/liblomac.a include/lomac.h include/lomac_bounds.h share/man/man1/lomac.1 lib/pkgconfig/lomac.pc

install: all
	for file in $(INSTALLED); do install -d "$$LOMAC_ROOT/$${file%/*}" || exit; done
	install -m 755 $(BUILD)/lomac "$$LOMAC_ROOT/bin"
	install -m 644 $(LIBRARY) "$$LOMAC_ROOT/lib"
	install -m 644 lib/lomac.h lib/lomac_bounds.h "$$LOMAC_ROOT/include"
	install -m 644 docs/lomac.1 "$$LOMAC_ROOT/share/man/man1"
	{ printf 'prefix=%s\n' "$$LOMAC_PREFIX" | sed 's/[ #"\'"'"']/\\&/g'; \
	  sed 's/@VERSION@/$(VERSION)/; s/@MAXIMA@/$(filter -DLOMAC_MAX_% -DLOMAC_WITH_%,$(MAXIMA) $(CPPFLAGS) $(CFLAGS))/' \
	      port/lomac.pc.in; } > $(BUILD)/lomac.pc
	install -m 644 $(BUILD)/lomac.pc "$$LOMAC_ROOT/lib/pkgconfig"

uninstall:
	for file in $(INSTALLED); do rm -f "$$LOMAC_ROOT/$$file"; done

RELEASE = lomac-$(VERSION)

dist:
	@$(MAKE_BUILD)
	rm -rf $(BUILD)/$(RELEASE) && mkdir -p $(BUILD)/$(RELEASE)
	cp -R Makefile README.md LICENSE lib third_party examples tests port docs $(BUILD)/$(RELEASE)
	tar -C $(BUILD) -czf $(BUILD)/$(RELEASE).tar.gz $(RELEASE)
	rm -rf $(BUILD)/$(RELEASE)

include tests/tests.mk

clean:
	@test ! -e $(BUILD) || test -n "$(findstring ^$(abspath build)/,^$(abspath $(BUILD))/)" || \
	    test -e $(BUILD)/.made-by-make || \
	    { echo "make did not create $(BUILD), so it will not remove it" >&2; exit 1; }
	rm -rf $(BUILD)
