#pragma once

#include <string>
#include <vector>

#include "core/draft/draft.h"

// Turns users' grades into names that PRISM's language allows. No two of them differ only in case,
// since a log's cell finds its label in any case. Plain values, and a thread-safe function.
namespace whenabouts::draft {

// A log's column that is named after a variable is read as that variable, so these avoid likely
// headings such as "grade".
inline constexpr char kGradeVariable[] = "grade_index";
inline constexpr char kPhaseVariable[] = "phase_index";

// The names of constants and of the formula are empty where the model has none.
struct GradeNames {
  std::string title;     // For comments: one line.
  std::string label;     // Of the states in this grade, without quotes.
  std::string reading;   // The formula for the chance that this grade is read.
  std::string observed;  // As in Draft.
  std::string worsening_rate;
  std::string recovery_rate;
  std::string chance_read_better;
  std::string chance_read_worse;
};

// One for each grade. The options must have been checked.
std::vector<GradeNames> NameGrades(const DraftOptions& options);

}  // namespace whenabouts::draft
