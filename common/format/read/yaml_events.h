/* libfyaml's events, for data and for configuration files. */
#pragma once

#include <libfyaml.h>

#include "format/read/reader.h"

typedef struct {
    Reader *reader;
    struct fy_diag *diagnostics;
    struct fy_parser *parser;
    struct fy_event *event;
    size_t offset; /* of the latest event that has a place */
    uint32_t line;
} YamlEvents;

/* Uses the reader's arena, title and text. */
YamlEvents *yaml_events_new(Reader *reader);

/* The next event, valid until the call after; or NULL at the end. Fails on bad syntax. */
struct fy_event *yaml_events_next(YamlEvents *events);

/* `token` may be NULL, which gives empty text. */
Text yaml_token_text(struct fy_token *token);
