/* JSON and JSON Lines, through yajl. */
#include <yajl/yajl_parse.h>

#include "format/read/reader.h"
#include "format/read/tree_builder.h"

typedef struct {
    Reader *reader;
    TreeBuilder builder; /* its outermost frame is an array of the top-level values */
    yajl_handle parser;
    size_t piece; /* where the text that yajl has now starts */
} Json;

static size_t json_offset(const Json *json)
{
    size_t consumed = yajl_get_bytes_consumed(json->parser);
    return json->piece + consumed - (consumed > 0);
}

static int add_scalar(Json *json, Label value)
{
    tree_add_scalar(&json->builder, value);
    return true;
}

static int on_null(void *json)
{
    return add_scalar(json, (Label){.kind = LABEL_NULL});
}

static int on_boolean(void *json, int value)
{
    return add_scalar(json, (Label){.kind = value ? LABEL_TRUE : LABEL_FALSE});
}

static int on_number(void *context, const char *digits, size_t size)
{
    Json *json = context;
    Text text = {digits, size};
    Label number;
    if (!label_parse_number(text, &number))
        reader_fail(json->reader, json_offset(json), "the number %.*s is too large", TEXT_ARG(text));
    return add_scalar(json, number);
}

static int on_string(void *json, const unsigned char *text, size_t size)
{
    return add_scalar(json, label_string((Text){(const char *)text, size}));
}

static int on_key(void *context, const unsigned char *text, size_t size)
{
    Json *json = context;
    tree_set_key(&json->builder, (Text){(const char *)text, size});
    return true;
}

static TreeBuilder *go_deeper(Json *json)
{
    if (json->builder.frames.count > MAX_DATA_DEPTH)
        reader_fail_limit(json->reader, json_offset(json), "the depth of nesting", MAX_DATA_DEPTH);
    return &json->builder;
}

static int on_object(void *json)
{
    tree_open_record(go_deeper(json));
    return true;
}

static int on_array(void *json)
{
    tree_open_array(go_deeper(json));
    return true;
}

static int on_end(void *context)
{
    Json *json = context;
    tree_add(&json->builder, tree_close(&json->builder));
    reader_advance(json->reader, json_offset(json));
    return true;
}

static const yajl_callbacks CALLBACKS = {.yajl_null = on_null,
                                         .yajl_boolean = on_boolean,
                                         .yajl_number = on_number,
                                         .yajl_string = on_string,
                                         .yajl_start_map = on_object,
                                         .yajl_map_key = on_key,
                                         .yajl_end_map = on_end,
                                         .yajl_start_array = on_array,
                                         .yajl_end_array = on_end};

/* 'h' or 'l' if a \u escape for a high or a low surrogate is at `at`. */
static char surrogate_at(const char *at, const char *end)
{
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u' || (at[2] | ' ') != 'd' || at[3] < '8')
        return '\0';
    return (at[3] | ' ') < 'c' ? 'h' : 'l';
}

/* yajl turns half a pair into a question mark or into bytes that are not UTF-8. */
static void check_surrogates(const Reader *reader)
{
    const char *at = reader->text.at, *end = at + reader->text.size;
    while (end - at > 2 && (at = memchr(at, '\\', end - at - 1))) {
        char half = surrogate_at(at, end);
        if (half && (half != 'h' || surrogate_at(at + 6, end) != 'l'))
            reader_fail(reader, at - reader->text.at, "%.6s is half of a surrogate pair", at);
        at += half ? 12 : 2;
    }
}

static void free_parser(void *parser)
{
    yajl_free(parser);
}

static void start(Json *json, Reader *reader)
{
    check_surrogates(reader);
    *json = (Json){reader, {.arena = reader->arena, .graph = reader->graph}, NULL, 0};
    tree_open_array(&json->builder);
    if (!(json->parser = yajl_alloc(&CALLBACKS, NULL, json)))
        fail(reader->arena, ERROR_LIMIT, "out of memory");
    arena_defer(reader->arena, free_parser, json->parser);
    yajl_config(json->parser, yajl_dont_validate_strings, 1);
}

static _Noreturn void fail_syntax(const Json *json, size_t offset)
{
    char message[200];
    unsigned char *spelt = yajl_get_error(json->parser, 0, NULL, 0);
    snprintf(message, sizeof message, "%s", spelt ? (const char *)spelt : "");
    yajl_free_error(json->parser, spelt);
    const char *cause = strstr(message, ": ") ? strstr(message, ": ") + 2 : message;
    size_t length = strcspn(cause, "\n");
    length -= length && cause[length - 1] == '.';
    if (strstr(cause, "premature EOF"))
        reader_fail(json->reader, offset, "bad JSON: the text ends too soon");
    if (!strstr(cause, "trailing garbage"))
        reader_fail(json->reader, offset, "bad JSON: %.*s", (int)length, cause);
    Error error = reader_error(json->reader, offset, "bad JSON: more follows the end of the document");
    error_hint(&error, "for one document on each line, use --input-format jsonl");
    fail_with(json->reader->arena, &error);
}

static void parse_piece(Json *json, size_t from, size_t to)
{
    json->piece = from;
    if (yajl_parse(json->parser, (const unsigned char *)json->reader->text.at + from, to - from) !=
        yajl_status_ok)
        fail_syntax(json, json_offset(json));
}

static void finish(Json *json)
{
    Text text = json->reader->text;
    while (text.size && (uint8_t)text.at[text.size - 1] <= ' ')
        text.size--;
    json->piece = text.size;
    if (yajl_complete_parse(json->parser) != yajl_status_ok)
        fail_syntax(json, text.size);
}

NodeId json_read(Reader *reader)
{
    Json json;
    start(&json, reader);
    parse_piece(&json, 0, reader->text.size);
    finish(&json);
    return tree_close_unwrapped(&json.builder);
}

/* Whether the first document is spread over lines, as jq prints them. */
static bool is_indented(Text text)
{
    return text.size > 1 && (text.at[0] == '{' || text.at[0] == '[') &&
           (text.at[1] == '\n' || text.at[1] == '\r');
}

NodeId json_lines_read(Reader *reader)
{
    Json json;
    start(&json, reader);
    yajl_config(json.parser, yajl_allow_multiple_values, 1);
    Text text = reader->text;
    bool indented = is_indented(text), blank = true;
    for (size_t from = 0, to; from < text.size; from = to) {
        const char *line_end = indented ? NULL : memchr(text.at + from, '\n', text.size - from);
        to = line_end ? (size_t)(line_end - text.at) + 1 : text.size;
        parse_piece(&json, from, to);
        if (line_end && json.builder.frames.count > 1)
            reader_fail(reader, to - 1, "bad JSON: the line ends too soon");
        for (size_t at = from; blank && at < to; at++)
            blank = (uint8_t)text.at[at] <= ' ';
    }
    /* Unlike an unfinished string, a line feed after the last value is harmless. */
    if (!blank && yajl_parse(json.parser, (const unsigned char *)"\n", 1) != yajl_status_ok)
        reader_fail(reader, text.size, "bad JSON: the text ends too soon");
    if (!blank)
        finish(&json);
    return tree_close(&json.builder);
}
