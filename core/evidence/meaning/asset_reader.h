#pragma once

#include <cstddef>
#include <vector>

#include "core/evidence/log/raw_log.h"
#include "core/evidence/meaning/assets.h"
#include "core/evidence/meaning/cell_warnings.h"
#include "core/evidence/time/time_reader.h"

// Turns one asset's entries into its evidence. Thread-safe.
namespace whenabouts::logs {

// The result borrows from `entry`.
absl::StatusOr<WrittenWindow> ParseTimes(const Entry& entry);

// `times` has surveyed the whole log. Each row that is read is also shown to `warnings`, if given.
AssetReading ReadAsset(const RawLog& log, const AssetEntries& asset, const TimeReader& times,
                       const CellWarnings* warnings);

}  // namespace whenabouts::logs
