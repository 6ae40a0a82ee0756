/* Sees a tree as a JSON object or a row does: as keys that are text. */
#pragma once

#include "format/write/printer.h"

#define VALUE_KEY "#value"

/* The symbol that spells the label. */
LabelId member_key(Printer *printer, LabelId label);

/* Rewrites the printer's topmost edges. Values move under VALUE_KEY, which comes first but for an `id` other
 * than 0, and labels that are spelt alike become one run of one label. */
EdgeRange members_arrange(Printer *printer, EdgeRange range, uint32_t id);
