#pragma once

#include <vector>

#include "core/evidence/log/raw_log.h"
#include "core/evidence/meaning/assets.h"
#include "core/evidence/meaning/column_profile.h"

namespace whenabouts::logs {

// Adds a warning to the log for each kind of column that is not read, but would change the answer
// for these assets, and for a legend that is not used. `readings` are theirs, and each gets the
// warnings of actions and installation dates that concern it. Thread-safe.
void WarnOfUnreadColumns(RawLog& log, const std::vector<ColumnProfile>& profiles,
                         const std::vector<AssetEntries>& assets,
                         std::vector<AssetReading>& readings);

}  // namespace whenabouts::logs
