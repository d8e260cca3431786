# Include this in a GNU makefile that compiles with $(CC), to get:
#
#   make heapmend-check                 report bugs; fails if there are any
#   make repair                         and write their patches to a file
#   make repair HEAPMEND_FLAGS=--apply  and edit the sources

HEAPMEND ?= heapmend
# The Clang that heapmend was built against.
HEAPMEND_CC ?= clang
# What to build; empty for the default goal.
HEAPMEND_GOALS ?=
HEAPMEND_FLAGS ?=
HEAPMEND_PATCH ?= heapmend.patch

heapmend_default_goal := $(.DEFAULT_GOAL)

.PHONY: heapmend-capture heapmend-check repair

# Objects that are up to date may have been compiled without the plugin, hence
# -B. The flag rides on CC so that the makefile's own CFLAGS stay as they are.
heapmend-capture:
	@flag=$$($(HEAPMEND) cflags) && \
	  case $$flag in *' '*) flag="'$$flag'" ;; esac && \
	  CCACHE_DISABLE=1 $(MAKE) -B -f $(firstword $(MAKEFILE_LIST)) \
	    CC="$(HEAPMEND_CC) $$flag" $(HEAPMEND_GOALS)

heapmend-check: heapmend-capture
	$(HEAPMEND) check $(HEAPMEND_FLAGS)

repair: heapmend-capture
	$(HEAPMEND) repair --patch $(HEAPMEND_PATCH) $(HEAPMEND_FLAGS)

.DEFAULT_GOAL := $(heapmend_default_goal)
