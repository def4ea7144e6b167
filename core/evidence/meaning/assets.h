#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/log/raw_log.h"
#include "core/evidence/meaning/column_profile.h"

namespace whenabouts::logs {

// The entries of one asset, in the order of the file. They belong to the log.
struct AssetEntries {
  std::string name;
  std::vector<Entry*> entries;
};

// Settles which column names the assets, and groups the entries of those that the options ask for.
// An entry whose asset is in doubt gets a problem. Thread-safe.
absl::StatusOr<std::vector<AssetEntries>> GroupByAsset(RawLog& log,
                                                       const std::vector<ColumnProfile>& profiles,
                                                       AssetCount count);

}  // namespace whenabouts::logs
