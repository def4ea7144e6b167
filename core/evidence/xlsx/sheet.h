#pragma once

#include <cstddef>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/evidence/log/cell.h"
#include "core/evidence/xlsx/merged_cells.h"
#include "core/evidence/xlsx/package.h"
#include "core/evidence/xlsx/workbook.h"

namespace whenabouts::logs {

// Takes a row's number and its cells, which last for the call, and says whether to go on.
using OnRow = absl::FunctionRef<absl::StatusOr<bool>(std::size_t, Cells)>;

// Streams a sheet's rows, with dates as ISO 8601 text and the `merged` ranges filled in. Its own
// errors begin with `source`.
absl::Status ReadSheet(Package& package, const Workbook& workbook, const Workbook::Sheet& sheet,
                       const MergedRanges& merged, const std::string& source, OnRow on_row);

}  // namespace whenabouts::logs
