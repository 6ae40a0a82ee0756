/* Between the two halves of plan_explain(). */
#pragma once

#include "split/compile/rest.h"

typedef struct {
    Buffer *out;
    const Plan *plan;
    const Program *program;
} Printer;

/* Adds the starts and the shipped states. */
void explain_program(const Printer *printer);

bool state_keeps_everything(const Program *program, uint32_t id);
