#pragma once

#include <cstddef>
#include <optional>

#include "absl/status/status.h"
#include "core/evidence/log/header_search.h"
#include "core/evidence/log/row_reader.h"

namespace whenabouts::logs {

// Takes all the rows of a sheet or of delimited text, and adds an entry for each one below the
// header. It passes over only what cannot be an observation: titles, comments, a row of units and
// repeats of the header. Thread-compatible.
class TableReader {
 public:
  // Both must outlive the reader.
  TableReader(const Header& header, RawLog& log) : header_(header), log_(log) {}

  // Fails, naming the row, only if the table cannot be read on.
  absl::Status AddRow(std::size_t number, Cells row, const RowFacts& facts = {});

  bool is_below_header() const { return rows_.has_value(); }
  bool IsComment(Cells row) const;

 private:
  absl::Status Add(std::size_t number, Cells row, const RowFacts& facts);
  absl::Status AddAboveHeader(std::size_t number, Cells row);
  absl::StatusOr<bool> IsRepeatedHeader(Cells row) const;
  void PassOverComment(std::size_t number, std::string_view text);

  const Header& header_;
  RawLog& log_;
  std::optional<RowReader> rows_;
  std::size_t rows_above_ = 0;
  bool has_data_ = false;
  std::optional<Remark> if_header_follows_;  // The last row may be another asset's title.
};

}  // namespace whenabouts::logs
