# `make test ONLY=word` runs the tests whose names hold that word.
.PHONY: test

EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))

$(BUILD)/tests/tests: $(call objects,$(wildcard tests/*.c) port/hosted.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

test: $(BUILD)/tests/tests $(BUILD)/lomac $(EXAMPLES)
	@rm -rf $(BUILD)/tests/scratch && mkdir $(BUILD)/tests/scratch
	@$(BUILD)/tests/tests $(BUILD) $(ONLY)
