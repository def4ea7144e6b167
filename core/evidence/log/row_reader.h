#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/log/columns.h"
#include "core/evidence/log/raw_log.h"

namespace whenabouts::logs {

// What only a format's reader knows of a row. A plain value.
struct RowFacts {
  absl::Status malformed;  // Its cells do not line up with the header.
  // A cell of digits that may belong to the one before, from which a comma splits it.
  std::optional<std::size_t> spill;
  bool ends_early = false;
  std::size_t hidden_content = 0;  // A hash of what the row holds outside its cells.
};

// Turns the rows under one header into entries of a log, which must outlive it. Thread-compatible.
class RowReader {
 public:
  static absl::StatusOr<RowReader> For(Columns columns, RawLog& log);

  const Columns& columns() const { return columns_; }

  // What is wrong with the row becomes its entry's problem. Only a limit or an interruption fails.
  absl::Status Add(std::size_t number, Cells row, const RowFacts& facts) const;

 private:
  RowReader(Columns columns, std::vector<ColumnId> ids, RawLog& log);

  absl::StatusOr<TimeCell> CellOf(Cells row, std::optional<std::size_t> column) const;
  absl::Status ReadTimes(Cells row, Entry& entry) const;
  absl::Status CompleteTime(Cells row, std::size_t column, Entry& entry) const;
  absl::Status ReadPeriod(Cells row, const PeriodHeading& period, Entry& entry) const;
  absl::Status ReadObserved(Cells row, const std::vector<std::size_t>& columns, Entry& entry) const;
  absl::Status ReadActions(Cells row, Entry& entry) const;

  Columns columns_;
  std::vector<ColumnId> ids_;
  RawLog* log_;
  std::optional<std::size_t> from_, to_, time_, date_, asset_, zone_;
  // The columns of one observation: all, or those of one period.
  std::vector<std::vector<std::size_t>> observations_;
};

}  // namespace whenabouts::logs
