# The program that scripts/fuzz runs: make -f scripts/fuzz.mk build/fuzz/fuzz

override CC := clang
override WERROR :=
BUILD := build/fuzz
CFLAGS := -O1 -gline-tables-only
INSTRUMENT := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer

include Makefile

FUZZED := $(call sources,daemon/common daemon/devicenetd daemon/devicenet-master daemon/devicenet-sim) \
	daemon/devicenetctl/serve/address.c

$(BUILD)/obj/fuzzed.a: $(call objects,$(filter-out %/main.c,$(FUZZED)))
	rm -f $@ && $(AR) qcs $@ $^

# tests/fuzz/shipped.c says why these are wrapped.
$(BUILD)/fuzz: LDFLAGS += -fsanitize=fuzzer -Wl,--wrap=text_file_read,--wrap=realpath
$(BUILD)/fuzz: $(call objects,$(call sources,tests/fuzz)) $(BUILD)/obj/fuzzed.a $(LIBRARY)
	$(call link,$(HOST_PACKAGES))
