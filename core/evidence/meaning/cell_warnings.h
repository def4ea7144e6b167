#pragma once

#include <span>
#include <vector>

#include "core/evidence/log/raw_log.h"
#include "core/evidence/meaning/column_profile.h"

namespace whenabouts::logs {

struct TimedEntry {
  const Entry* entry;
  Window window;
  WindowForm form;
};

// Warns of cells that were read, but may well mean something else. What it is given must outlive
// it. Immutable, and so thread-safe.
class CellWarnings {
 public:
  CellWarnings(const RawLog& log, const std::vector<ColumnProfile>& profiles);

  // For the rows of one asset, with its renewals last.
  void Add(std::span<const TimedEntry> rows, Remarks& remarks) const;

 private:
  void WarnOfMidnights(std::span<const TimedEntry> rows, Remarks& remarks) const;
  void WarnOfDateLikeNumbers(std::span<const TimedEntry> rows, Remarks& remarks) const;
  void WarnOfMonths(std::span<const TimedEntry> rows, Remarks& remarks) const;
  void WarnOfCommas(const Entry& entry, Remarks& remarks) const;

  const RawLog& log_;
  const std::vector<ColumnProfile>& profiles_;
  // By column: it has a number in a row where no comma can have put it there.
  std::vector<bool> has_own_numbers_;
  std::optional<double> now_;  // In model time.
};

// Decides, for the whole log, whether the dates that a workbook may show as months are months, and
// writes them so. Thread-safe.
void SettleMonths(RawLog& log);

}  // namespace whenabouts::logs
