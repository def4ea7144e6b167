#pragma once

#include <cstddef>
#include <limits>
#include <string>

#include "core/analysis/query.h"
#include "core/analysis/update.h"

namespace whenabouts {

// What an analysis was held to. A plain value.
struct Allowance {
  double seconds = 0;                                             // As the question has it.
  double most_seconds = std::numeric_limits<double>::infinity();  // For any question.
  std::size_t exhausted_bytes = 0;  // The limit on its memory if it reached one, and otherwise 0.
};

// One sentence on what would help the analysis that ended with `last`, which names the command's
// flags. Empty unless it stopped short of its tolerance by itself. Thread-safe.
std::string AdviceAfter(const Query& query, const Update& last, const Allowance& allowance);

}  // namespace whenabouts
