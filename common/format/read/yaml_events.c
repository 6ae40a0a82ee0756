#include "format/read/yaml_events.h"

#include "format/read/input.h"

static void free_events(void *resource)
{
    YamlEvents *events = resource;
    if (events->event)
        fy_parser_event_free(events->parser, events->event);
    if (events->parser)
        fy_parser_destroy(events->parser);
    if (events->diagnostics)
        fy_diag_destroy(events->diagnostics);
}

YamlEvents *yaml_events_new(Reader *reader)
{
    Text text = reader->text = input_with_line_feeds(reader->arena, reader->text);
    reader_refuse_zero_bytes(reader);
    YamlEvents *events = arena_struct(reader->arena, YamlEvents);
    events->reader = reader;
    arena_defer(reader->arena, free_events, events);
    struct fy_diag_cfg quiet;
    fy_diag_cfg_default(&quiet);
    quiet.fp = NULL;
    quiet.level = FYET_ERROR;
    if ((events->diagnostics = fy_diag_create(&quiet))) {
        fy_diag_set_collect_errors(events->diagnostics, true);
        events->parser = fy_parser_create(
            &(struct fy_parse_cfg){.flags = FYPCF_QUIET | FYPCF_JSON_NONE | FYPCF_SLOPPY_FLOW_INDENTATION,
                                   .diag = events->diagnostics});
    }
    if (!events->parser || fy_parser_set_string(events->parser, text.at, text.size) != 0)
        fail(reader->arena, ERROR_LIMIT, "out of memory");
    return events;
}

static _Noreturn void fail_syntax(const YamlEvents *events)
{
    void *position = NULL;
    const struct fy_diag_error *problem = fy_diag_errors_iterate(events->diagnostics, &position);
    const struct fy_mark *mark = problem && problem->fyt ? fy_token_start_mark(problem->fyt) : NULL;
    reader_fail(events->reader, mark ? mark->input_pos : events->offset, "bad YAML: %s",
                problem ? problem->msg : "it cannot be parsed");
}

struct fy_event *yaml_events_next(YamlEvents *events)
{
    if (events->event)
        fy_parser_event_free(events->parser, events->event);
    events->event = fy_parser_parse(events->parser);
    if (fy_parser_get_stream_error(events->parser))
        fail_syntax(events);
    const struct fy_mark *mark = events->event ? fy_event_start_mark(events->event) : NULL;
    if (mark) {
        events->offset = mark->input_pos;
        events->line = mark->line + 1;
    }
    return events->event;
}

Text yaml_token_text(struct fy_token *token)
{
    size_t size = 0;
    const char *text = token ? fy_token_get_text(token, &size) : NULL;
    return text ? (Text){text, size} : text_of("");
}
