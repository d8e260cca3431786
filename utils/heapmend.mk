# Include this in a GNU makefile, to get:
#
#   make heapmend-check                 report bugs; fails if there are any
#   make repair                         and write their patches to a file
#   make repair HEAPMEND_FLAGS=--apply  and edit the sources

# The tool on PATH, or else the one that was installed with this file.
heapmend_file := $(realpath $(lastword $(MAKEFILE_LIST)))
heapmend_installed := $(if $(filter 1,$(words $(heapmend_file))),$(wildcard \
  $(abspath $(dir $(heapmend_file))../bin/heapmend)))
HEAPMEND ?= $(or $(if $(shell command -v heapmend || :),,$(heapmend_installed)),heapmend)
# The Clang that heapmend was built against. It takes the place of CC if you set
# it, or if nothing sets CC.
heapmend_cc_origin := $(origin HEAPMEND_CC)
HEAPMEND_CC ?= clang
# What to build; empty for the default goal.
HEAPMEND_GOALS ?=
HEAPMEND_FLAGS ?=
HEAPMEND_PATCH ?= heapmend.patch

heapmend_default_goal := $(.DEFAULT_GOAL)
heapmend_cc_is_set = $(or $(filter-out undefined,$(heapmend_cc_origin)),\
  $(filter-out clang,$(HEAPMEND_CC)))

# A name that has no quotes of its own gets them.
heapmend_patch = $(if $(findstring ',$(HEAPMEND_PATCH))$(findstring \
  ",$(HEAPMEND_PATCH))$(findstring \,$(HEAPMEND_PATCH))$(filter \
  1,$(words $(HEAPMEND_PATCH))),$(HEAPMEND_PATCH),"$(HEAPMEND_PATCH)")

# Objects that are up to date may have been compiled unseen, hence -B.
heapmend_build = $(HEAPMEND) run --quiet -- \
  $(MAKE) -B -f $(firstword $(MAKEFILE_LIST)) $(HEAPMEND_GOALS)

# With the plugin, no file is parsed a second time. Its flag rides on CC so that
# the makefile's own CFLAGS stay as they are; distccd would refuse it.
heapmend_find_flag = flag=$$($(HEAPMEND) cflags) || exit; \
  case $$flag in *' '*) flag="'$$flag'" ;; esac; \
  case "$(HEAPMEND_CC) $$CCACHE_PREFIX" in *distcc*) flag= ;; esac
heapmend_build_with_clang = $(heapmend_find_flag); \
  $(heapmend_build) CC="$(HEAPMEND_CC) $$flag"
# In the environment, it yields to a makefile further down that sets CC.
heapmend_build_with_either = $(heapmend_find_flag); \
  CC="$(HEAPMEND_CC) $$flag" $(heapmend_build) || { \
  echo 'heapmend: the build fails with $(HEAPMEND_CC); trying $(CC)' >&2; \
  $(heapmend_build); }

.PHONY: heapmend-capture heapmend-check repair

heapmend-capture:
	+@$(if $(heapmend_cc_is_set),$(heapmend_build_with_clang),$(if \
	  $(filter default,$(origin CC)),$(heapmend_build_with_either),$(heapmend_build)))

heapmend-check: heapmend-capture
	$(HEAPMEND) check $(HEAPMEND_FLAGS)

# With --patch, a review would leave the sources as they are.
heapmend_apply = $(if $(filter --interactive -interactive,$(HEAPMEND_FLAGS)),$(if \
  $(filter --apply% -apply% --commits% --export-fixes%,$(HEAPMEND_FLAGS)),,--apply))

repair: heapmend-capture
	$(HEAPMEND) repair --patch $(heapmend_patch) $(heapmend_apply) $(HEAPMEND_FLAGS)

.DEFAULT_GOAL := $(heapmend_default_goal)
