#include "core/draft/draft.h"

#include <map>
#include <string_view>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/status_macros.h"
#include "core/draft/grade_names.h"
#include "core/model/message.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

using draft::GradeNames;
using draft::kGradeVariable;
using draft::kPhaseVariable;

std::size_t CountCharacters(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) TakeCharacter(text);
  return count;
}

absl::Status CheckGrades(const std::vector<std::string>& grades) {
  if (grades.size() < 2 || grades.size() > kMaxGrades) {
    return absl::InvalidArgumentError(Concat("a model needs from 2 to ", kMaxGrades,
                                             " grades, such as Good,Fair,Poor,Failed, but got ",
                                             grades.size()));
  }
  std::map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < grades.size(); ++i) {
    const auto refusal = [&](const auto&... cause) {
      return absl::InvalidArgumentError(Concat("grade ", i + 1, cause...));
    };
    if (!IsValidUtf8(grades[i])) return refusal(" is not valid UTF-8");
    const std::string text = Tidy(grades[i]);
    if (CountCharacters(text) > kMaxGradeCharacters) {
      return refusal(", ", Quoted(text), ", has more than ", kMaxGradeCharacters, " characters");
    }
    if (IsBlank(Printable(text, kMaxGradeCharacters))) return refusal(" is blank");
    if (const auto [first, added] = places.emplace(FoldCase(text), i); !added) {
      return refusal(", ", Quoted(text), ", repeats grade ", first->second + 1,
                     text == Tidy(grades[first->second]) ? "" : "; case does not tell them apart");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckOptions(const DraftOptions& options) {
  WHENABOUTS_TRY(CheckGrades(options.grades));
  if (options.phases < 1 || options.phases > kMaxPhases) {
    return absl::InvalidArgumentError(
        Concat("a grade has from 1 to ", kMaxPhases, " phases, not ", options.phases));
  }
  if (options.grades.size() == 2 && options.recovery) {
    return absl::InvalidArgumentError(
        "recovery needs at least 3 grades, since an asset never leaves the last");
  }
  if (options.grades.size() == 2 && options.misreadings) {
    return absl::InvalidArgumentError(
        "misreadings need at least 3 grades, since the last is always recognised");
  }
  return absl::OkStatus();
}

class DraftWriter {
 public:
  explicit DraftWriter(const DraftOptions& options)
      : options_(options), grades_(draft::NameGrades(options)), last_(grades_.size() - 1) {}

  Draft Write() && {
    Introduction();
    Rates();
    if (options_.misreadings) Chances();
    Module();
    Labels();
    if (options_.misreadings) Readings();
    for (const GradeNames& grade : grades_) draft_.observed.push_back(grade.observed);
    return std::move(draft_);
  }

 private:
  template <typename... Parts>
  void Line(const Parts&... parts) {
    draft_.text += Concat(parts..., "\n");
  }

  void OpenConstant(const std::string& name, std::string_view comment = "") {
    if (name.empty()) return;
    Line("const double ", name, ";", comment.empty() ? "" : "  // ", comment);
    draft_.parameters.push_back(name);
  }

  bool has_phases() const { return options_.phases > 1; }
  static std::string IsIn(std::size_t grade) { return Concat(kGradeVariable, " = ", grade + 1); }
  std::string Enter(std::size_t grade) const {
    return Concat("(", kGradeVariable, "' = ", grade + 1, ")",
                  has_phases() ? Concat(" & (", kPhaseVariable, "' = 1)") : "");
  }

  void Introduction() {
    Line("// An asset that begins in the first of these grades, and stays in the last:");
    for (std::size_t i = 0; i <= last_; ++i) Line("//   ", i + 1, ". ", grades_[i].title);
    Line(
        "// The language is PRISM's. A constant without a value is open, for a fit to find. To "
        "fix");
    Line("// one yourself, give it a value, as in: const double ", grades_[0].worsening_rate,
         " = 0.1;");
    Line("ctmc");
  }

  void Rates() {
    Line("\n// How fast it gets worse, per unit of time. 1 / rate is the mean time in the grade",
         options_.recovery ? ",\n// if it does not recover." : ".");
    for (const GradeNames& grade : grades_) OpenConstant(grade.worsening_rate);
    if (options_.recovery) {
      Line(
          "\n// How fast it gets better of its own accord. Repairs belong in the log, as actions.");
      for (const GradeNames& grade : grades_) OpenConstant(grade.recovery_rate);
    }
  }

  void Chances() {
    Line(
        "\n// The chances, from 0 to 1, that a reading is one grade off. The last grade is always");
    Line("// recognised, and no other is taken for it.");
    for (std::size_t i = 0; i < last_; ++i) {
      OpenConstant(grades_[i].chance_read_better);
      OpenConstant(grades_[i].chance_read_worse,
                   i == 0 ? "" : "Given that it is not read as " + grades_[i - 1].title + ".");
    }
  }

  void Module() {
    Line("\nmodule asset");
    Line("  ", kGradeVariable, " : [1..", last_ + 1, "] init 1;  // As numbered above.");
    if (has_phases()) {
      Line("  // Each grade but the last has ", options_.phases, " phases, and each is passed ",
           options_.phases, " times as fast as the whole.");
      Line("  // The mean time in the grade stays the same, but it varies less.");
      Line("  ", kPhaseVariable, " : [1..", options_.phases, "] init 1;");
    }
    Line("\n  // Each rule reads: [] where it applies -> at what rate : (what changes);");
    for (std::size_t i = 0; i < last_; ++i) Rules(i);
    Line("endmodule");
  }

  void Rules(std::size_t i) {
    const GradeNames& grade = grades_[i];
    Line("\n  // From ", grade.title, ".");
    if (has_phases()) {
      const std::string where = Concat("  [] ", IsIn(i), " & ", kPhaseVariable);
      const std::string rate =
          Concat(options_.phases, " -> ", options_.phases, " * ", grade.worsening_rate, " : ");
      Line(where, " < ", rate, "(", kPhaseVariable, "' = ", kPhaseVariable, " + 1);");
      Line(where, " = ", rate, Enter(i + 1), ";");
    } else {
      Line("  [] ", IsIn(i), " -> ", grade.worsening_rate, " : ", Enter(i + 1), ";");
    }
    if (!grade.recovery_rate.empty()) {
      Line("  [] ", IsIn(i), " -> ", grade.recovery_rate, " : ", Enter(i - 1), ";");
    }
  }

  void Labels() {
    Line(options_.misreadings ? "\n// The grade that it is truly in" : "\n// The grades",
         ", for questions such as: P=? [F<=6 \"", grades_[last_].label, "\"]");
    for (std::size_t i = 0; i <= last_; ++i) {
      Line("label \"", grades_[i].label, "\" = ", IsIn(i), ";");
    }
  }

  void Readings() {
    Line("\n// What a reading in the log means: its chance in each true grade.");
    for (std::size_t i = 0; i < last_; ++i) {
      Line("formula ", grades_[i].reading, " =");
      for (std::size_t truth = i == 0 ? 0 : i - 1; truth <= i + 1 && truth < last_; ++truth) {
        Line("  ", IsIn(truth), " ? ", ChanceOfReading(i, truth), " :");
      }
      Line("  0;");
    }
  }

  // A product, where 1 - better - worse could be negative for values that a fit tries.
  std::string ChanceOfReading(std::size_t read, std::size_t truth) const {
    const std::string& better = grades_[truth].chance_read_better;
    const std::string& worse = grades_[truth].chance_read_worse;
    if (read < truth) return better;
    std::vector<std::string> factors;
    if (!better.empty()) factors.push_back("(1 - " + better + ")");
    if (!worse.empty()) factors.push_back(read > truth ? worse : "(1 - " + worse + ")");
    return absl::StrJoin(factors, " * ");
  }

  const DraftOptions& options_;
  const std::vector<GradeNames> grades_;
  const std::size_t last_;
  Draft draft_;
};

}  // namespace

absl::StatusOr<Draft> DraftModel(const DraftOptions& options) {
  WHENABOUTS_TRY(CheckOptions(options));
  return DraftWriter(options).Write();
}

}  // namespace whenabouts
