#include "split/piece.h"

#include <math.h>

static void add_text(LabelWriter *writer, Text text)
{
    LabelColumns *columns = writer->columns;
    size_t limit = text.size < writer->last_text.size ? text.size : writer->last_text.size, shared = 0;
    while (shared < limit && text.at[shared] == writer->last_text.at[shared])
        shared++;
    size_t rest = text.size - shared;
    vec_push(writer->arena, &columns->prefix_sizes, (uint32_t)shared);
    vec_push(writer->arena, &columns->suffix_sizes, (uint32_t)rest);
    vec_reserve(writer->arena, &columns->suffixes, rest);
    if (rest)
        memcpy(columns->suffixes.at + columns->suffixes.count, text.at + shared, rest);
    columns->suffixes.count += (uint32_t)rest;
    writer->last_text = text;
}

void label_columns_add(LabelWriter *writer, Label label)
{
    vec_push(writer->arena, &writer->columns->kinds, (uint8_t)label.kind);
    if (label_has_text(label)) {
        add_text(writer, label_text(label));
    } else if (label.kind == LABEL_REAL) {
        vec_push(writer->arena, &writer->columns->numbers, (uint64_t)label.integer);
    } else if (label.kind == LABEL_INTEGER || label.kind == LABEL_INDEX) {
        vec_push(writer->arena, &writer->columns->numbers,
                 zigzag((uint64_t)label.integer - writer->last_integer));
        writer->last_integer = (uint64_t)label.integer;
    }
}

static void require(const LabelReader *reader, bool holds)
{
    if (!holds)
        fail(reader->text.arena, ERROR_DATA, "a message holds malformed labels");
}

static Text next_text(LabelReader *reader)
{
    const LabelColumns *columns = reader->columns;
    require(reader, reader->next_text < columns->prefix_sizes.count &&
                        reader->next_text < columns->suffix_sizes.count);
    uint32_t shared = columns->prefix_sizes.at[reader->next_text],
             rest = columns->suffix_sizes.at[reader->next_text++];
    require(reader, shared <= reader->text.size && rest <= columns->suffixes.count - reader->next_suffix);
    reader->text.size = shared;
    if (rest)
        buffer_add(&reader->text, columns->suffixes.at + reader->next_suffix, rest);
    reader->next_suffix += rest;
    return buffer_text(&reader->text);
}

Label label_columns_next(LabelReader *reader)
{
    const LabelColumns *columns = reader->columns;
    require(reader, reader->next_kind < columns->kinds.count);
    Label label = {.kind = columns->kinds.at[reader->next_kind++]};
    require(reader, label.kind < LABEL_KIND_COUNT);
    if (label_has_text(label))
        return label_with_text(label.kind, next_text(reader));
    if (!label_is_number(label) && label.kind != LABEL_INDEX)
        return label;
    require(reader, reader->next_number < columns->numbers.count);
    uint64_t coded = columns->numbers.at[reader->next_number++];
    if (label.kind == LABEL_REAL) {
        label.integer = (int64_t)coded;
        require(reader, isfinite(label.real));
        return label_number(label.real);
    }
    label.integer = (int64_t)(reader->last_integer += unzigzag(coded));
    require(reader, label.kind != LABEL_INDEX || label.integer >= 0);
    return label;
}
