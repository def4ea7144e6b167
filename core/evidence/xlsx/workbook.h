#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/xlsx/date_cell.h"
#include "core/evidence/xlsx/package.h"

namespace whenabouts::logs {

// What a workbook's sheets refer to. A plain value.
struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;
  };

  std::vector<Sheet> sheets;
  DateSystem date_system = DateSystem::k1900;
  bool needs_calculation = false;  // Its writer did not work out the formulas.
  std::vector<Shown> styles;
  std::string strings;  // The shared strings, one after another.
  std::vector<std::size_t> string_ends;

  std::optional<std::string_view> SharedString(std::size_t index) const;
  // What messages call a sheet of the file `name`.
  std::string SourceOf(const std::string& name, const Sheet& sheet) const;
};

// Reads everything but the sheets. Errors begin with `name`.
absl::StatusOr<Workbook> ReadWorkbookParts(const std::string& name, Package& package);

// Reads a number that counts or indexes something. Thread-safe.
std::optional<std::size_t> ParseIndex(std::string_view text);

// Gathers the text of a string item from its runs. Thread-compatible.
class StringItem {
 public:
  void Start(std::string_view name);
  void End(std::string_view name, std::string_view text);
  // Returns the text, and begins another.
  std::string Take();

 private:
  std::string text_;
  bool phonetic_ = false;  // Inside a reading aid, which is not part of the text.
};

}  // namespace whenabouts::logs
