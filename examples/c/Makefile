# `make run` links witness.c statically and runs it. `make test` links the tests of the C interface
# against the shared library. `make valgrind` runs both under valgrind.

ROOT := $(abspath ../..)
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))
LIBRARY := $(TARGET)/release
BUILD := $(TARGET)/c
CFLAGS += -std=c11 -O2 -g -Wall -Wextra -Wpedantic -Werror -I$(ROOT)/capi/include
VALGRIND := valgrind --quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=all \
	--errors-for-leak-kinds=all

.PHONY: run test valgrind library

run: $(BUILD)/witness
	$<

test: $(BUILD)/api
	$<

valgrind: $(BUILD)/witness $(BUILD)/api
	$(VALGRIND) $(BUILD)/witness
	$(VALGRIND) $(BUILD)/api

library:
	cargo build --release --manifest-path $(ROOT)/Cargo.toml --target-dir $(TARGET) -p lamc-c
	mkdir -p $(BUILD)

$(BUILD)/witness: witness.c library
	$(CC) $(CFLAGS) $< $(LIBRARY)/liblamc.a -lpthread -ldl -lm -o $@

$(BUILD)/api: $(ROOT)/capi/tests/api.c library
	$(CC) $(CFLAGS) $< -L$(LIBRARY) -Wl,-rpath,$(LIBRARY) -llamc -o $@
