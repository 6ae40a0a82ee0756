/* Loads sources and answers queries in this process. */
#pragma once

#include "cli/question.h"
#include "format/source.h"

/* The limits on memory and on the answer's size. */
extern const OptionGroup LOCAL_OPTIONS;

/* Runs `work` in an arena that has the line's memory limit and timeout. */
void local_run(const CommandLine *line, void (*work)(Arena *arena, void *context), void *context);

/* The sources that these operands and the line's source options name. */
Sources local_sources(Arena *arena, const CommandLine *line, const char *const *operands, size_t count);

/* Adds the sources to the database, showing their warnings and progress. */
void local_load(Database *database, Sources sources);

/* Evaluates the question on a finished database, and prints the answer, hints and statistics. The time that
 * they report runs from `started`. */
void local_answer(Database *database, const Question *question, double started);
