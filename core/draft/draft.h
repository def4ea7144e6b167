#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

// Writes a first model for people who have none: an asset that passes through *grades*, from the
// best to the worst, at rates that are left open for a fit. learn.proto explains the options. The
// types are plain values, and the functions thread-safe. INVALID_ARGUMENT gives the cause.
namespace whenabouts {

// With every option, this many grades have 93 parameters. A fit takes 100.
inline constexpr std::size_t kMaxGrades = 25;
inline constexpr std::size_t kMaxGradeCharacters = 60;
inline constexpr std::size_t kMaxPhases = 20;
// The work of ordering doubles with each code.
inline constexpr std::size_t kMaxCodesToOrder = 16;

struct DraftOptions {
  std::vector<std::string> grades;  // Users' text, as their log has it.
  bool recovery = false;
  bool misreadings = false;
  std::size_t phases = 1;
};

struct Draft {
  std::string text;  // In PRISM's language.
  std::vector<std::string> parameters;
  // For each grade, what a row that reports it has as `observed`. Wherever the language allows, it
  // is the grade's own text, so that the log needs no legend. If one grade needs a legend, then so
  // do all that are numbers.
  std::vector<std::string> observed;
};

absl::StatusOr<Draft> DraftModel(const DraftOptions& options);

// One asset's codes in the order of time. A repair ends such a run, and begins another.
using CodeRun = std::vector<std::string>;

struct GradeOrder {
  std::vector<std::string> grades;
  // Of the changes of code within runs: how many follow this order, and how many go against it.
  std::size_t forwards = 0;
  std::size_t backwards = 0;
};

// The order that the fewest changes go against. Codes that differ only in case are one, in its
// commonest spelling. It fails if two orders tie, or if the changes go both ways about as often.
absl::StatusOr<GradeOrder> OrderGrades(std::span<const CodeRun> runs);

}  // namespace whenabouts
