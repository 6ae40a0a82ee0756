/* A plain reading of split/program.h over one whole database, to test plans without sites. */
#pragma once

#include "tests/support/unit.h"

#include "format/write.h"
#include "split/plan.h"

typedef struct {
    Text answer;
    uint32_t edges_shipped;
    uint32_t guards_failed;
} PlainRun;

/* Prints rest(shipped(database)). If `noise` is not NULL, a projection also gets random edges that it did not
 * ask for, which must change nothing. */
PlainRun plain_run(const Plan *plan, Database *database, OutputFormat format, Random *noise);
