#pragma once

#include <string_view>

#include "core/evidence/log/columns.h"

// The steps of Columns::FromHeader that concern actions. Thread-safe.
namespace whenabouts::logs {

// Whether the legend names the column, but that does not make it one for what was seen.
bool MayHoldActions(std::string_view heading, const Rules& rules);

// Gives a role to the unread columns that are headed "action", or whose codes are actions.
void FindActionColumns(const Rules& rules, Columns& columns);

// Whether a header without a column for what was seen is that of a log of actions alone. If the
// user has not said so, an unread column is likelier to be the one that we failed to find.
bool HoldsOnlyActions(const Columns& columns);

// In a table with a column for each period, nothing says when a column's actions were done.
void DropUndatedActions(Columns& columns);

}  // namespace whenabouts::logs
