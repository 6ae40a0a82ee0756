#include "format/table.h"
#include "format/write/grid.h"

void write_table(Printer *printer, const Answer *answer)
{
    Grid grid = grid_new(printer, answer);
    Table *table = table_new(printer->arena, grid.columns.count);
    for (uint32_t i = 0; i < grid.columns.count; i++)
        table_add(table, grid_heading(&grid, i));

    Label *cells = arena_array(printer->arena, Label, grid.columns.count);
    Buffer spelt = {.arena = printer->arena};
    size_t least_size = 0;
    for (uint32_t row = 0; row < answer->rows.count; row++) {
        grid_read_row(&grid, row, cells);
        for (uint32_t i = 0; i < grid.columns.count; i++) {
            spelt.size = 0;
            label_spell(&spelt, cells[i]);
            (label_is_number(cells[i]) ? table_add_number : table_add)(table, buffer_text(&spelt));
            printer_check_size(printer, least_size += spelt.size);
        }
    }
    for (size_t line = 0; line < table_line_count(table); line++) {
        table_draw_line(table, line, printer->out);
        printer_check(printer);
    }
}
