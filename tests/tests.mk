# `make test ONLY=word` runs the tests whose names or files hold that word.
.PHONY: test

EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))

FORMULA_SOURCES := $(patsubst %,examples/command/input/%.c,formula parse separate text)

$(BUILD)/tests/tests: $(call objects,$(wildcard tests/*.c) port/hosted.c $(FORMULA_SOURCES)) $(LIBRARY)
	@mkdir -p $(@D)
	$(call say,link,$@)$(LINK)

$(BUILD)/obj/tests/test_durability.o: port/hosted.c

# The tests of --print-c compile as this build does.
test: export LOMAC_CC = $(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(EXACT)
test: export LOMAC_HEADERS = $(CURDIR)/lib
test: $(BUILD)/tests/tests $(BUILD)/lomac $(EXAMPLES)
	@rm -rf $(BUILD)/tests/scratch && mkdir $(BUILD)/tests/scratch
	@$(BUILD)/tests/tests $(BUILD) $(ONLY)

.PHONY: test-ports test-lapack test-fuzz test-archive test-install test-docs test-page bench

test-ports test-lapack test-fuzz test-archive test-install test-docs test-page:
	@PYTHON=$(PYTHON) sh tests/scripts/$(@:test-%=%).sh

PHASES := blend factor_sum update_fluid solve_sum truncate

$(BUILD)/bench: $(call objects,$(wildcard tests/bench/*.c)) $(LIBRARY)
	$(call say,link,$@)$(LINK) $(PHASES:%=-Wl,--wrap=lomac_%)

bench: $(BUILD)/bench
	@$<
