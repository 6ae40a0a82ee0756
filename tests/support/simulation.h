/* Seeded trials of a whole federation against one process. */
#pragma once

#include "tests/support/one_process.h"
#include "tests/support/random_query.h"
#include "tests/support/seeds.h"

#include "tests/support/cluster.h"

/* A cluster with each file as a site, on a network that reorders. The files go into the story. */
Cluster *simulate_cluster(Trial *trial, const Texts *files, bool durable);

/* A mix of faults, some of them absent. */
Faults random_faults(Random *random);

/* The query with a random form, strategy, format and use of the cache. */
QueryRequest random_request(Random *random, Text query);

typedef struct {
    QueryResult result;
    Error error; /* ERROR_NONE if there is an answer */
} Outcome;

/* Runs the query and adds it to the story. */
Outcome simulate_query(Trial *trial, Cluster *cluster, QueryRequest request);

/* What one process prints over the files. */
Text expected_answer(Trial *trial, const Texts *files, const Texts *views, QueryRequest request);

/* Fails the trial unless the query gave a complete answer with these bytes. */
void expect_answer(Trial *trial, const Outcome *outcome, Text expected);

/* Fails the trial unless the error is an outage and names a site. */
void expect_named_outage(Trial *trial, const Error *error);
