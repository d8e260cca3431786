# A reader of `key = value` files, with four heap bugs for heapmend to repair.

CFLAGS = -O2 -Wall -Wextra
OBJECTS = main.o parse.o table.o

settings: $(OBJECTS)
	$(CC) $(LDFLAGS) -o $@ $(OBJECTS)

$(OBJECTS): settings.h

.PHONY: clean
clean:
	rm -rf settings $(OBJECTS) .heapmend heapmend.patch

include heapmend.mk
