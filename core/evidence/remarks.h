#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace whenabouts {

// What a remark is about. docs/evidence.md lists the names, on which programs rely.
struct RemarkTopic {
  // A note says what was understood. A warning says that a second reading is likely. A problem
  // keeps its asset from being answered.
  enum class Kind { kNote, kWarning, kProblem };

  Kind kind;
  std::string_view name;

  friend bool operator==(const RemarkTopic&, const RemarkTopic&) = default;
};

namespace topics {
using enum RemarkTopic::Kind;
inline constexpr RemarkTopic kColumns{kNote, "COLUMNS"};
inline constexpr RemarkTopic kPassedOver{kNote, "PASSED_OVER"};
inline constexpr RemarkTopic kDuplicateRow{kNote, "DUPLICATE_ROW"};
inline constexpr RemarkTopic kNothingSeen{kNote, "NOTHING_SEEN"};
inline constexpr RemarkTopic kOverlap{kNote, "OVERLAP"};
inline constexpr RemarkTopic kRememberedFormat{kNote, "REMEMBERED_FORMAT"};
inline constexpr RemarkTopic kCodesUnchecked{kNote, "CODES_UNCHECKED"};
inline constexpr RemarkTopic kGradeOrder{kNote, "GRADE_ORDER"};
inline constexpr RemarkTopic kUnreadAssets{kWarning, "UNREAD_ASSETS"};
inline constexpr RemarkTopic kGuessedAssets{kWarning, "GUESSED_ASSETS"};
inline constexpr RemarkTopic kUnreadActions{kWarning, "UNREAD_ACTIONS"};
inline constexpr RemarkTopic kUnreadInstallation{kWarning, "UNREAD_INSTALLATION"};
inline constexpr RemarkTopic kUnreadObservations{kWarning, "UNREAD_OBSERVATIONS"};
inline constexpr RemarkTopic kUnreadTimes{kWarning, "UNREAD_TIMES"};
inline constexpr RemarkTopic kUnreadSheet{kWarning, "UNREAD_SHEET"};
inline constexpr RemarkTopic kUnusedLegend{kWarning, "UNUSED_LEGEND"};
inline constexpr RemarkTopic kUnusedHeadingNote{kWarning, "UNUSED_HEADING_NOTE"};
inline constexpr RemarkTopic kUnownedRow{kWarning, "UNOWNED_ROW"};
inline constexpr RemarkTopic kShortRow{kWarning, "SHORT_ROW"};
inline constexpr RemarkTopic kMidnight{kWarning, "MIDNIGHT"};
inline constexpr RemarkTopic kFuture{kWarning, "FUTURE"};
inline constexpr RemarkTopic kNumberLikeDate{kWarning, "NUMBER_LIKE_DATE"};
inline constexpr RemarkTopic kLaterTimeLikeDate{kWarning, "LATER_TIME_LIKE_DATE"};
inline constexpr RemarkTopic kDayOrMonth{kWarning, "DAY_OR_MONTH"};
inline constexpr RemarkTopic kDecimalComma{kWarning, "DECIMAL_COMMA"};
inline constexpr RemarkTopic kConstantChance{kWarning, "CONSTANT_CHANCE"};
inline constexpr RemarkTopic kStale{kWarning, "STALE"};
inline constexpr RemarkTopic kIgnoredSetting{kWarning, "IGNORED_SETTING"};
inline constexpr RemarkTopic kUnusedFormat{kWarning, "UNUSED_FORMAT"};
inline constexpr RemarkTopic kGradesImprove{kWarning, "GRADES_IMPROVE"};
inline constexpr RemarkTopic kUnsureStart{kWarning, "UNSURE_START"};
inline constexpr RemarkTopic kBadRow{kProblem, "BAD_ROW"};
inline constexpr RemarkTopic kBadExpression{kProblem, "BAD_EXPRESSION"};
inline constexpr RemarkTopic kImpossibleObservation{kProblem, "IMPOSSIBLE_OBSERVATION"};
}  // namespace topics

// In characters.
inline constexpr std::size_t kLongestPlace = 400;

// One thing to know about how a log was understood. A plain value.
struct Remark {
  RemarkTopic topic;
  std::string place;  // Such as "log.csv, row 4". May be empty.
  std::string text;   // The cause and, after a semicolon, the remedy.
  std::size_t row = 0;
  std::string heading;

  std::string Message() const { return place.empty() ? text : place + ": " + text; }
};

// The remarks on a log or on one asset, in a space that does not grow with the log: the first of
// each topic and the earliest problems, each with a count of those like it. A plain value.
class Remarks {
 public:
  static constexpr std::size_t kMaxProblems = 20;

  void Add(Remark remark);
  void Merge(const Remarks& other);
  // What to do about the problems, said once after all of them.
  void SetAdvice(std::string advice) { advice_ = std::move(advice); }

  // Notes, warnings and then problems. Each text ends with the other rows that it holds for.
  std::vector<Remark> List() const;
  Remarks WithoutProblems() const;
  std::size_t problem_count() const { return problem_count_; }
  bool Has(const RemarkTopic& topic) const;

  // OK without problems. Otherwise it has a line for each, and for each warning. The code is
  // FAILED_PRECONDITION if all are impossible observations, and else INVALID_ARGUMENT.
  absl::Status status() const;
  // `failure` with a line for each warning, since one may be its cause. OK stays OK.
  absl::Status WithWarnings(const absl::Status& failure) const;

 private:
  struct Tally {
    Remark first;
    std::size_t repeats = 0;
    std::vector<std::size_t> repeat_rows;  // The first few.

    Remark Listed() const;
  };

  void Keep(Tally tally);

  std::vector<Tally> tallies_;   // Notes and warnings.
  std::vector<Tally> problems_;  // By row.
  std::size_t problem_count_ = 0;
  std::string advice_;
};

}  // namespace whenabouts
