# The Makefile's rules for installing and packaging.

SYSCONFDIR ?= $(if $(filter /usr /usr/,$(PREFIX)),/etc,$(PREFIX)/etc)
LIBDIR ?= $(PREFIX)/lib
UNITDIR ?= $(PREFIX)/lib/systemd/system
INSTALL ?= install

# Not to be overridden: the programs find their maps and profiles at ../share/devicenetd.
BINDIR := $(PREFIX)/bin
DOCDIR := $(PREFIX)/share/doc/devicenetd
COMPLETIONDIR := $(PREFIX)/share/bash-completion/completions
CONFIGURATION := $(SYSCONFDIR)/devicenetd/devicenetd.conf

# What the public headers declare, without the starters. Its symbols begin with dn_ or cip_.
PUBLIC_LIBRARY := $(BUILD)/obj/public/libdevicenet.a

.PHONY: install uninstall deb

all: $(PUBLIC_LIBRARY)

$(PUBLIC_LIBRARY): $(call objects,$(call sources,lib/cip lib/devicenet lib/eds))
	@mkdir -p $(@D)
	rm -f $@ && $(AR) qcs $@ $^

# These are written into units, where a space or a relative path would mean something else.
check_paths = $(foreach name,PREFIX SYSCONFDIR LIBDIR UNITDIR, \
	$(if $(and $(filter /%,$($(name))),$(filter 1,$(words $($(name))))),, \
	$(error $(name) is "$($(name))", and must be an absolute path without spaces)))

unit = sed -e 's|/usr/bin/|$(BINDIR)/|' -e 's| /etc/devicenetd/| $(SYSCONFDIR)/devicenetd/|' \
	systemd/$(1).service
template_unit = $(unit) | sed -e '/^Description=/s|$$| %i|' -e 's|/devicenetd\.conf|/%i.conf|' \
	-e 's|Directory=devicenetd|&-%i|' -e 's|/run/devicenetd|&-%i|'
pkg_config_file = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' scripts/devicenet.pc.in

define newline


endef

# Every installed file but the configuration, for both install and uninstall:
#   $(1) is called with a directory, the files that go there and, unless it is 644, their mode
#   $(2) is called with a path, and a command that prints its content
define contents
$(call $(1),$(BINDIR),$(addprefix $(BUILD)/,$(PROGRAMS)),755)
$(call $(1),$(LIBDIR),$(PUBLIC_LIBRARY))
$(call $(1),$(PREFIX)/include/devicenet,$(wildcard include/devicenet/*.h))
$(call $(1),$(DATADIR)/maps,$(wildcard conf/maps/*.conf))
$(call $(1),$(DATADIR)/profiles,$(PROFILE_FILES))
$(call $(1),$(DATADIR)/eds,$(wildcard eds/*.eds))
$(call $(1),$(DOCDIR),README.md)
$(call $(1),$(DOCDIR)/examples,conf/devicenetd.conf $(wildcard conf/examples/*.* systemd/examples/*))
$(call $(1),$(DOCDIR)/examples,daemon/library-example/slave.c)
$(foreach section,$(subst .,,$(sort $(suffix $(wildcard man/*.[1-8])))), \
	$(call $(1),$(PREFIX)/share/man/man$(section),$(wildcard man/*.$(section)))$(newline))
$(foreach program,$(PROGRAMS), \
	$(call $(2),$(COMPLETIONDIR)/$(program),cat scripts/completion.bash)$(newline))
$(call $(2),$(LIBDIR)/pkgconfig/devicenet.pc,$(pkg_config_file))
$(foreach name,devicenetd devicenetd-page, \
	$(call $(2),$(UNITDIR)/$(name).service,$(call unit,$(name)))$(newline) \
	$(call $(2),$(UNITDIR)/$(name)@.service,$(call template_unit,$(name)))$(newline))
$(call $(2),$(PREFIX)/lib/sysusers.d/devicenetd.conf,cat systemd/devicenetd.sysusers)
endef

copy_files = $(INSTALL) -D -m $(or $(3),644) -t "$(DESTDIR)$(1)" $(2)
write_file = $(2) | $(INSTALL) -D -m 644 /dev/stdin "$(DESTDIR)$(1)"
remove_files = rm -f $(foreach file,$(notdir $(2)),"$(DESTDIR)$(1)/$(file)")
remove_file = rm -f "$(DESTDIR)$(1)"

install: all
	$(check_paths)
	$(call contents,copy_files,write_file)
	test -e "$(DESTDIR)$(CONFIGURATION)" || test -L "$(DESTDIR)$(CONFIGURATION)" || \
		$(INSTALL) -D -m 644 conf/devicenetd.conf "$(DESTDIR)$(CONFIGURATION)"

# The configuration stays, and so does a directory that holds a user's files.
uninstall:
	$(check_paths)
	$(call contents,remove_files,remove_file)
	for folder in $(PREFIX)/include/devicenet $(DATADIR) $(DOCDIR); do \
		test ! -d "$(DESTDIR)$$folder" || find "$(DESTDIR)$$folder" -type d -empty -delete; \
	done

deb:
	scripts/make-deb $(VERSION) $(BUILD)/deb '$(ARCH)' '$(DEBIAN)'
