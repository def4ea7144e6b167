#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/evidence/calendar.h"
#include "core/evidence/log_format.h"
#include "core/evidence/observation.h"
#include "core/evidence/remarks.h"
#include "core/model/model_outline.h"

// Reads inspection logs: CSV, TSV, JSON or .xlsx, recognised by content. A log is a user's file of
// rows about one asset or many; a legend says what its codes mean in the model. `name` is for
// messages and is never opened. Evidence comes back sorted by the start of the window, then by its
// end, and then as in the file, but with the dates of ColumnRole::kNew first. The functions fail
// with INVALID_ARGUMENT ("log.csv, row 4: cause"), or with RESOURCE_EXHAUSTED past a limit. They
// are thread-safe, and the types are plain values.
namespace whenabouts {

struct LogLimits {
  std::size_t max_bytes = std::size_t{64} << 20;            // Of the file.
  std::size_t max_unpacked_bytes = std::size_t{256} << 20;  // Of a workbook's parts together.
  std::size_t max_rows = 1'000'000;                         // That are not empty.
};

struct LogOptions {
  TimeOptions time;
  // Read only this asset's rows. It is an error if the log has none.
  std::optional<std::string> asset;
  LogLimits limits;
  LogFormat format;
  // Lets columns be named after variables and open constants. OutlineModel gives it.
  ModelOutline model;
};

struct AssetReading {
  std::string name;  // Empty if the log names no assets, and for the rows that lack a name.
  // Has passed CheckEvidence, unless `remarks` has problems. It then lacks the rows at fault.
  Evidence evidence;
  std::vector<std::size_t> rows;                 // Of each observation, in the file.
  std::map<std::string, std::string> constants;  // From columns, as ModelSource takes them.
  Remarks remarks;
};

struct LogReading {
  // Whether a column gives each asset a model of its own.
  bool HasConstants() const;

  std::vector<AssetReading> assets;  // In the order of their first rows.
  std::vector<Column> columns;
  Remarks remarks;  // About the log as a whole. None is a problem.
};

// With kOne, a log about several assets is refused unless the options pick one, and the reading
// has exactly one asset.
enum class AssetCount { kOne, kAny };

// Fails only if the log as a whole cannot be read, or with the context's interruption. What is
// wrong with a row is a problem of its asset.
absl::StatusOr<LogReading> UnderstandLog(std::string_view name, std::string_view bytes,
                                         const LogOptions& options, AssetCount count,
                                         const WorkContext& context);

// If UnderstandLog failed because no header fits: the headings that are there, as many as 4 KiB
// hold. Else empty.
std::vector<std::string> HeadingsOfRefusal(const absl::Status& refusal);

// CSV, TSV or .xlsx, with the columns `column`, `value`, and `observed` or `action` or both.
absl::StatusOr<std::vector<LegendEntry>> ReadLegend(std::string_view name, std::string_view bytes);

// These two fail at any problem, and drop notes, warnings and constants. Where a person will rely
// on the answer, use UnderstandLog and show its remarks.

absl::StatusOr<Evidence> ReadLog(std::string_view name, std::string_view bytes,
                                 const LogOptions& options);

struct AssetLog {
  std::string asset;  // Empty if the log names no assets.
  Evidence evidence;
};

absl::StatusOr<std::vector<AssetLog>> ReadFleetLog(std::string_view name, std::string_view bytes,
                                                   const LogOptions& options);

}  // namespace whenabouts
