/* What one process answers over all the data: the truth that federations are compared with. */
#pragma once

#include "tests/support/random_data.h"

#include "format/write.h"
#include "graph/database.h"
#include "lang/query.h"

/* The union of .unql files. */
Database *database_of_files(Arena *arena, const Text *files, uint32_t count);

/* Finds `v0`, `v1`, … in the Texts that `context` points to, as a ViewLookup does. */
Text numbered_view(void *context, Text name);

/* The printed answer. `views`, which may be NULL, holds the definitions of `v0`, `v1`, …. */
Text one_process_answer(Database *database, Text query, const Texts *views, OutputFormat format);
