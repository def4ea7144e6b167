#include "core/draft/grade_names.h"

#include <algorithm>
#include <array>
#include <set>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/model/expression/text_cursor.h"
#include "core/model/message.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::draft {
namespace {

// They can name a label, but no formula.
constexpr auto kKeywords = std::to_array<std::string_view>(
    {"bool", "const", "ctmc", "double", "endinit", "endmodule", "endrewards", "endsystem",
     "formula", "func", "global", "int", "label", "max", "min", "module", "rewards", "system"});

class UniqueNames {
 public:
  explicit UniqueNames(std::set<std::string> reserved = {}) : taken_(std::move(reserved)) {}

  // `wanted`, with a number after it if it is taken.
  std::string Take(const std::string& wanted) {
    std::string name = wanted;
    for (int number = 2; !taken_.insert(FoldCase(name)).second; ++number) {
      name = Concat(wanted, "_", number);
    }
    return name;
  }

 private:
  std::set<std::string> taken_;  // With their case folded.
};

std::string TitleOf(const std::string& grade) {
  std::string title = Printable(Tidy(grade), kMaxGradeCharacters);
  std::ranges::replace(title, '"', '\'');
  return title;
}

// The title's letters and digits, with one underscore for whatever stands between them.
std::string StemOf(std::string_view title) {
  std::string stem;
  bool gap = false;
  while (!title.empty()) {
    const bool blank = BlankBytes(title) > 0;
    const char32_t code = TakeCharacter(title);
    if (blank || (code < 0x80 && code != '_' && !absl::ascii_isalnum(code))) {
      gap = !stem.empty();
      continue;
    }
    if (std::exchange(gap, false)) stem += '_';
    AppendUtf8(code, stem);
  }
  return stem;
}

bool CanNameFormula(const std::string& text) {
  return !text.empty() && StemOf(text) == text && !absl::ascii_isdigit(text.front()) &&
         std::ranges::count(kKeywords, text) == 0;
}

// Whether a cell with this text is looked up among the labels, and not taken for an event or for a
// name with a comment.
bool IsReadAsLabel(const std::string& text) {
  return !absl::StartsWithIgnoreCase(text, "becomes") && !absl::StrContains(text, "//") &&
         !absl::StrContains(text, "/*");
}

void NameConstants(const DraftOptions& options, const std::vector<std::string>& stems,
                   UniqueNames& unique, std::vector<GradeNames>& grades) {
  const std::size_t last = grades.size() - 1;
  for (std::size_t i = 0; i < last; ++i) {
    const auto rate = [&](std::size_t to) {
      return unique.Take(Concat("rate_", stems[i], "_to_", stems[to]));
    };
    const auto chance = [&](std::size_t as) {
      return unique.Take(Concat("chance_", stems[i], "_read_as_", stems[as]));
    };
    grades[i].worsening_rate = rate(i + 1);
    if (options.recovery && i > 0) grades[i].recovery_rate = rate(i - 1);
    if (options.misreadings && i > 0) grades[i].chance_read_better = chance(i - 1);
    if (options.misreadings && i + 1 < last) grades[i].chance_read_worse = chance(i + 1);
  }
}

}  // namespace

std::vector<GradeNames> NameGrades(const DraftOptions& options) {
  const std::size_t count = options.grades.size();
  UniqueNames unique({kGradeVariable, kPhaseVariable, "init", "deadlock", "true", "false"});
  UniqueNames unique_stems;
  std::vector<GradeNames> grades(count);
  std::vector<std::string> stems;
  bool needs_legend = false;
  for (std::size_t i = 0; i < count; ++i) {
    GradeNames& grade = grades[i];
    grade.title = TitleOf(options.grades[i]);
    const std::string stem = StemOf(grade.title);
    stems.push_back(unique_stems.Take(stem.empty() ? Concat("grade", i + 1) : stem));
    const std::string cell = Tidy(options.grades[i]);
    if (options.misreadings && i + 1 < count) {
      // Were the label named as the grade, a cell could silently mean a certain reading.
      grade.label = unique.Take("truly " + grade.title);
      grade.reading = unique.Take(CanNameFormula(cell) ? cell : "read_" + stems[i]);
      needs_legend |= grade.reading != cell;
    } else {
      grade.label = unique.Take(grade.title);
      needs_legend |= grade.label != cell || !IsReadAsLabel(cell);
    }
  }
  // Beside a legend, a number that it lacks is refused. So it gets all labels, or none.
  for (std::size_t i = 0; i < count; ++i) {
    GradeNames& grade = grades[i];
    if (!needs_legend) {
      grade.observed = options.grades[i];
    } else if (grade.reading.empty()) {
      grade.observed = Concat("\"", grade.label, "\"");
    } else {
      grade.observed = grade.reading;
    }
  }
  NameConstants(options, stems, unique, grades);
  return grades;
}

}  // namespace whenabouts::draft
