CPPFLAGS = -Iinclude -DROOM=2

greet: main.o lib/names.o
	$(CC) $(LDFLAGS) -o $@ $^

include heapmend.mk
