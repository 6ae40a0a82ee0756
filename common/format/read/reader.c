#include "format/read/reader.h"

#include <stdarg.h>

enum { REPORT_BYTES = 1 << 20 };

NodeId load_link(Load *load, Text name)
{
    Graph *graph = load->database->graph;
    LabelId label = graph_intern(graph, label_string(name));
    vec_extend(load->arena, &load->links, (size_t)label + 1);
    if (!load->links.at[label]) {
        Edge edges[] = {{EPSILON, database_mention(load->database, name)}, {label, EMPTY_NODE}};
        load->links.at[label] = graph_add(graph, edges, COUNT_OF(edges));
    }
    return load->links.at[label];
}

void load_warn(const Load *load, const Error *warning)
{
    if (load->observer.warn)
        load->observer.warn(load->observer.context, warning);
}

static Error located_error(const Reader *reader, size_t offset, const char *format, va_list arguments)
{
    Error error;
    char message[sizeof error.message];
    vsnprintf(message, sizeof message, format, arguments);
    error_set(&error, ERROR_DATA, "%s", message);
    snprintf(error.file, sizeof error.file, "%s", reader->title);
    Text text = reader->text;
    if (text.size && !memchr(text.at, '\n', text.size) && memchr(text.at, '\r', text.size)) {
        char *copy = arena_copy(reader->arena, text.at, text.size);
        for (size_t at = 0; at < text.size; at++)
            copy[at] = copy[at] == '\r' ? '\n' : copy[at];
        text.at = copy;
    }
    if (text.at)
        error_locate(&error, text.at, text.size, offset);
    return error;
}

Error reader_error(const Reader *reader, size_t offset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Error error = located_error(reader, offset, format, arguments);
    va_end(arguments);
    return error;
}

void reader_fail(const Reader *reader, size_t offset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Error error = located_error(reader, offset, format, arguments);
    va_end(arguments);
    fail_with(reader->arena, &error);
}

void reader_fail_limit(const Reader *reader, size_t offset, const char *what, int limit)
{
    Error error = reader_error(reader, offset, "%s passes the limit of %d", what, limit);
    error.code = ERROR_LIMIT;
    fail_with(reader->arena, &error);
}

void reader_warn(const Reader *reader, size_t offset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Error warning = located_error(reader, offset, format, arguments);
    va_end(arguments);
    warning.excerpt[0] = '\0';
    warning.column = 0;
    load_warn(reader->load, &warning);
}

void reader_refuse_zero_bytes(const Reader *reader)
{
    const char *zero = memchr(reader->text.at, '\0', reader->text.size);
    if (zero)
        reader_fail(reader, zero - reader->text.at,
                    "a zero byte: this is not text, or --encoding must name its encoding");
}

void reader_report(Reader *reader, size_t offset)
{
    const LoadObserver *observer = &reader->load->observer;
    reader->next_report = offset + REPORT_BYTES;
    arena_check(reader->arena);
    if (observer->progress)
        observer->progress(observer->context, reader->title, offset, reader->text.size);
}
