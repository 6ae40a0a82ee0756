/* A query with what the command line says of it, ready to be answered here or by a mediator. */
#pragma once

#include "base/options.h"
#include "cli/client.h"
#include "format/write.h"
#include "lang/query.h"

/* `-f`; the arguments; `--format`; and how a federation is to answer. */
extern const OptionGroup FILE_OPTIONS, ARGUMENT_OPTIONS, ANSWER_OPTIONS, FEDERATION_OPTIONS;

typedef struct {
    const CommandLine *line;
    Text text;
    const char *format;
    VEC(Argument) arguments;
    Query *query;
} Question;

/* Parses the query, so that its errors come before any data is read or any mediator is asked. */
Question question_new(Arena *arena, const CommandLine *line, Text text, const char *format);

/* The question that the first operand or `-f` holds. The operand is taken off the line. */
Question question_from_line(CommandLine *line);

/* The body for /v1/query or /v1/explain. */
json_t *question_request(Arena *arena, const Question *question, const Client *client);

/* Prints an answer that is in the question's format. False if the reader has gone. */
bool question_print_answer(Arena *arena, const Question *question, Text answer);

/* Asks the mediator, and prints the answer, warnings, hints and statistics. */
void question_ask_mediator(Arena *arena, const Question *question, const Client *client);

/* Prints the warnings, hints and statistics of a report. */
void question_print_report(const Question *question, const json_t *report);
