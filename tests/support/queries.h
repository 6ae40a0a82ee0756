/* Runs queries in one process, on .unql text. */
#pragma once

#include "eval/eval.h"
#include "tests/support/cases.h"
#include "tests/support/one_process.h"

Database *database_of_text(Arena *arena, const char *text);

/* The answer as the format prints it, without its last line break. */
const char *answer_spelt(Database *database, const Query *query, OutputFormat format);

/* Fails the test unless the answer is bisimilar to the .unql text. */
void assert_query_gives(Database *database, const Query *query, const char *source, const char *expected);
void assert_gives(Database *database, const char *source, const char *expected);

/* The error that parsing or running the query ends in, which must have the code. */
Error query_error(Database *database, const char *source, ErrorCode code);

/* Checks the answer, or that the error has a place and a hint. */
void assert_case_holds(Arena *arena, const Case *given);
