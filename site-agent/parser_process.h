/* Sources are parsed in a child process, so that a parser's crash is only a load error and its memory all
 * goes back. The child is this program with --load-into-fd. It leaves either the packed fragment or an Error
 * in a memory file, which the agent then maps and serves from. */
#pragma once

#include <uv.h>

#include "site-agent/settings.h"

typedef struct ParserProcess ParserProcess;

/* Set the first two fields. */
struct ParserProcess {
    void (*ended)(ParserProcess *parser);
    void *context;

    uv_process_t process;
    bool running;
    int output; /* the memory file */
    int64_t status;
    int signal;
};

/* Calls `ended` from the loop later, unless it fails now. */
void parser_start(Arena *arena, ParserProcess *parser, uv_loop_t *loop, const Settings *settings);

void parser_kill(ParserProcess *parser);

/* After `ended`, call one of these two. The bytes are mapped until the arena is freed. Fails with the child's
 * error. */
Text parser_take_result(Arena *arena, ParserProcess *parser);
void parser_discard_result(ParserProcess *parser);

/* The child's side. Returns its exit status. */
int parser_main(const Settings *settings, int output);

/* Logs an error or a warning with its place and its hint. */
void log_source_fault(const Log *log, LogLevel level, const char *prefix, const Error *error);
