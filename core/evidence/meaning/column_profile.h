#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/evidence/log/raw_log.h"

namespace whenabouts::logs {

// What the side cells of one column are like, judged by its first different values. A plain value.
struct ColumnProfile {
  HeadingHint hint = HeadingHint::kNone;
  std::vector<std::string> values;  // Different ones, tidy and cut short.
  bool has_repeats = false;
  std::size_t whole_numbers = 0;  // These five count `values`.
  std::size_t fractions = 0;
  std::size_t dates = 0;
  std::size_t sentences = 0;
  std::size_t truths = 0;

  bool has_words() const { return values.size() > whole_numbers + fractions; }
  // Whether the cells could be names, one or several.
  bool CouldNameAssets() const;
};

// One for each of the log's columns. Thread-safe.
std::vector<ColumnProfile> ProfileColumns(const RawLog& log);

}  // namespace whenabouts::logs
