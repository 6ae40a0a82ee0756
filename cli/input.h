/* Text that the user gives on the command line or in a small file. */
#pragma once

#include "base/options.h"

/* A whole file, or standard input for "-", without a byte-order mark and followed by a NUL. */
Text input_read_file(Arena *arena, const char *path);

/* The text of `-f FILE`, or else the operand at `position`, which is taken off the line and may be "-" for
 * standard input. `name` is what the usage line calls it. */
Text input_take(CommandLine *line, uint32_t position, const char *name);

/* Fails if more than `count` operands are left. */
void input_expect_no_more(const CommandLine *line, uint32_t count);

/* Without white space at either end. */
Text input_trim(Text text);
