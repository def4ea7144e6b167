#pragma once

#include "absl/status/statusor.h"
#include "core/evidence/log/raw_log.h"
#include "core/evidence/read_log.h"

// From a log's entries to what they mean: whose rows they are, when they were made, and where a
// second reading is likely.
namespace whenabouts::logs {

// It changes `log`, which is of no further use. Thread-safe.
absl::StatusOr<LogReading> Assemble(RawLog& log, AssetCount count);

}  // namespace whenabouts::logs
