#include "format/write/json.h"

void write_jsonl(Printer *printer, const Answer *answer)
{
    JsonTexts rows = json_spell_each(printer, answer->rows.at, answer->rows.count, answer->columns);
    for (uint32_t row = 0; row < answer->rows.count; row++) {
        buffer_add_text(printer->out, json_text(rows, row));
        buffer_add_char(printer->out, '\n');
        printer_check(printer);
    }
}
