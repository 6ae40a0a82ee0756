/* Draws text in aligned columns for a terminal. Control characters are spelt as escapes.
 *
 *     Table *table = table_new(arena, 2);
 *     table_add(table, text_of("name"));      the first row is the heading
 *     table_add(table, text_of("size"));
 *     table_add(table, name);
 *     table_add_number(table, size);
 *     table_draw(table, &out);
 */
#pragma once

#include "base/text.h"

typedef struct Table Table;

Table *table_new(Arena *arena, uint32_t columns);

/* Copies the next cell, row after row. A column that holds only numbers is aligned to the right. */
void table_add(Table *table, Text text);
void table_add_number(Table *table, Text spelt);

void table_draw(const Table *table, Buffer *out);

/* For drawing a line at a time. Line 0 is the heading and line 1 the rule under it. */
size_t table_line_count(const Table *table);
void table_draw_line(const Table *table, size_t line, Buffer *out);
