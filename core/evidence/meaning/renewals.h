#pragma once

#include <vector>

#include "absl/status/status.h"
#include "core/evidence/log/raw_log.h"
#include "core/evidence/meaning/assets.h"

namespace whenabouts::logs {

// Adds an entry for each different text that an asset has in a column of ColumnRole::kNew. The log
// gets those of all assets, since one's dates may show how to read another's. Fails only past a
// limit. Thread-safe.
absl::Status AddRenewals(RawLog& log, std::vector<AssetEntries>& assets);

}  // namespace whenabouts::logs
