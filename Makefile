# make             the library and the programs, in build/
# make check       the unit and simulated-time tests
# make lint        clang-format and clang-tidy
# make eds         eds/, from each profile's default node
# make install     with DESTDIR, PREFIX and SYSCONFDIR; likewise uninstall
# make deb         a Debian package, in build/deb/; ARCH=arm64 or DEBIAN=11 for another machine
# SANITIZE=1       any of these under ASan and UBSan, in build/sanitize/
# scripts/test     all of it, and the system tests

version_part = $(shell sed -n 's/^.define DN_VERSION_$(1) //p' include/devicenet/version.h)
VERSION := $(call version_part,MAJOR).$(call version_part,MINOR).$(call version_part,PATCH)
PREFIX ?= /usr/local
DATADIR := $(PREFIX)/share/devicenetd
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

# Warnings stop a developer's build, and not that of a user with another compiler.
ifdef SANITIZE
WERROR ?= -Werror
BUILD ?= build/sanitize
INSTRUMENT := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
endif
BUILD ?= build

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wundef -Wvla $(WERROR)

# tests/release/ is frozen, so it is neither formatted nor linted.
sources = $(filter-out tests/release/%,$(sort $(shell find $(1) -name '*.c' 2>/dev/null)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
libs = $(shell $(PKG_CONFIG) --libs $(1))

# lib/ is plain C11: it sees neither Linux's extensions nor any other library's headers.
LIB_CPPFLAGS := -std=c11 -Iinclude -Ilib
HOST_CPPFLAGS = $(LIB_CPPFLAGS) -Idaemon -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 \
	-DDEVICENET_DATADIR='"$(DATADIR)"' \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(HOST_PACKAGES)))
HOST_PACKAGES := libconfig libsystemd libsocketcan libmodbus jansson ncursesw libpcap libmicrohttpd
# libpcap hands out a struct timeval, so its caller needs the time_t that libpcap was built with.
host_cppflags = $(filter-out $(if $(filter %/logs/capture.c,$(1)),-D_TIME_BITS=64),$(HOST_CPPFLAGS))
cppflags = $(if $(filter lib/%,$(1)),$(LIB_CPPFLAGS),$(call host_cppflags,$(1))) \
	$(if $(filter tests/%,$(1)),-Itests)

PROGRAMS := $(patsubst daemon/%/main.c,%,$(wildcard daemon/*/main.c))
devicenetd_PACKAGES := libconfig libsystemd libsocketcan jansson
devicenetctl_PACKAGES := jansson ncursesw libmicrohttpd
devicenet-sim_PACKAGES := libconfig libsystemd libmodbus
devicenet-master_PACKAGES := libconfig libsystemd libpcap jansson

PROFILES := $(filter-out common,$(patsubst lib/profiles/%/,%,$(wildcard lib/profiles/*/)))
PROFILE_FILES := $(wildcard conf/profiles/*.conf)

LIBRARY := $(BUILD)/libdevicenet.a
COMMON := $(BUILD)/obj/common.a
# Every program's code but its main(), and the tests' rigs.
TESTABLE := $(BUILD)/obj/testable.a
TEST_SOURCES := $(call sources,tests/lib tests/daemon)
TESTS := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
SIMULATION := $(BUILD)/tests/simulation/test_simulation
C_SOURCES := $(call sources,lib daemon tests)
CXX_SOURCES := $(wildcard tests/install/*.cpp)
C_HEADERS := $(sort $(shell find include lib daemon tests -name '*.h' 2>/dev/null))

.PHONY: all objects check eds lint format clean
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:

all: $(LIBRARY) $(addprefix $(BUILD)/,$(PROGRAMS))

objects: $(call objects,$(C_SOURCES))

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(call cppflags,$<) $(CPPFLAGS) $(WARNINGS) $(INSTRUMENT) $(CFLAGS) -MMD -MP -c -o $@ $<

# The assembler includes these, so the compiler does not list them.
$(BUILD)/obj/daemon/devicenetctl/serve/files.o: $(wildcard daemon/devicenetctl/serve/page/*)

$(LIBRARY): $(call objects,$(call sources,lib))
$(COMMON): $(call objects,$(call sources,daemon/common))
$(TESTABLE): $(call objects,$(filter-out %/main.c %/slave.c $(TEST_SOURCES) tests/simulation/%, \
	$(call sources,daemon tests)))
$(LIBRARY) $(COMMON) $(TESTABLE):
	@mkdir -p $(@D)
	rm -f $@ && $(AR) qcs $@ $^

link = $(CC) $(INSTRUMENT) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed -o $@ $^ $(call libs,$(1)) \
	-lm -lrt -pthread

$(addprefix $(BUILD)/,$(PROGRAMS)): $(BUILD)/%: $$(call objects,$$(call sources,daemon/$$*)) \
		$(COMMON) $(LIBRARY)
	$(call link,$($*_PACKAGES))

$(TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(TESTABLE) $(LIBRARY)
	@mkdir -p $(@D)
	$(call link,cmocka $(HOST_PACKAGES))

$(SIMULATION): $(call objects,$(call sources,tests/simulation)) $(TESTABLE) $(LIBRARY)
	@mkdir -p $(@D)
	$(call link,cmocka $(HOST_PACKAGES))

$(BUILD)/tests/bench/bench: $(BUILD)/obj/tests/bench/main.o $(TESTABLE) $(LIBRARY)
	@mkdir -p $(@D)
	$(call link,$(HOST_PACKAGES))

# By whole paths: under qemu-user, a test that changes its directory could not find itself.
check: $(TESTS) $(SIMULATION)
	@failed=; for test in $(abspath $^); do $(EMULATOR) $$test || failed="$$failed $$test"; done; \
	test -z "$$failed" || { echo "failed:$$failed" >&2; exit 1; }

eds: $(patsubst %,eds/%.eds,$(PROFILES) $(basename $(notdir $(PROFILE_FILES))))

eds/custom.eds: conf/examples/custom.conf $(BUILD)/devicenetd
	$(BUILD)/devicenetd -c $< --eds 5 >$@

# The node that only names the profile. Any profile's file may be another's base.
eds/%.eds: $(PROFILE_FILES) $(BUILD)/devicenetd
	echo 'bus = { interface = "can0"; };' \
		'nodes = ({ mac_id = 5; profile = "$*"; backend = { type = "sim"; }; });' | \
		$(BUILD)/devicenetd -c /dev/stdin --eds 5 >$@

# The object stands in for the headers that the source includes.
$(BUILD)/tidy/%.ok: %.c $(BUILD)/obj/%.o .clang-tidy
	clang-tidy --quiet $< -- $(call cppflags,$<) -fno-caret-diagnostics
	@mkdir -p $(@D) && touch $@

lint: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(C_SOURCES))
	clang-tidy --quiet $(CXX_SOURCES) -- -std=c++11 -Iinclude -fno-caret-diagnostics
	clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS) $(CXX_SOURCES)

format:
	clang-format -i $(C_SOURCES) $(C_HEADERS) $(CXX_SOURCES)

clean:
	rm -rf $(BUILD)

include scripts/install.mk

-include $(patsubst %.o,%.d,$(call objects,$(C_SOURCES)))
