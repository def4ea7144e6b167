#include "client/cli/output/text/due_text.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/time/civil_time.h"
#include "client/cli/output/text/brief_text.h"
#include "core/evidence/window.h"
#include "proto/support/due.h"
#include "proto/support/updates.h"

namespace whenabouts::cli {
namespace {

constexpr int kDueDigits = 7;

enum class DateStyle { kTable, kSentence };

// To the minute, in the date's own zone.
std::string DueDateText(const std::string& date, Round direction, DateStyle style) {
  absl::CivilSecond exact;
  if (!absl::ParseCivilTime(date.substr(0, sizeof "2026-03-05T14:30:00" - 1), &exact)) return date;
  absl::CivilMinute minute(exact);
  if (direction == Round::kUp && minute < exact) ++minute;
  const absl::TimeZone plain = absl::UTCTimeZone();
  const absl::Time time = absl::FromCivil(minute, plain);
  if (style == DateStyle::kTable) return absl::FormatTime("%E4Y-%m-%d %H:%M", time, plain);
  return absl::StrCat(minute.day(), absl::FormatTime(" %B %Y at %H:%M", time, plain));
}

// One finite end of an enclosure. `dated` tells a time past the calendar's end from a plain number.
std::string DueEnd(const v1::DueTime& time, Round direction, bool dated, DateStyle style) {
  const bool lower = direction == Round::kDown;
  if (const std::string& date = lower ? time.lower_date() : time.upper_date(); !date.empty()) {
    return DueDateText(date, direction, style);
  }
  if (dated) return lower ? "the year 9999" : "after the year 9999";
  const std::string number = Rounded(lower ? time.lower() : time.upper(), direction,
                                     DigitsForGap(time.lower(), time.upper(), kDueDigits));
  return style == DateStyle::kSentence ? "time " + number : number;
}

bool IsAlready(const v1::DueTime& time, std::optional<double> last_window_end) {
  return last_window_end && time.upper() <= *last_window_end;
}

double LastWindowEnd(const AskedQuestion& asked) {
  double end = 0;
  for (const v1::Observation& each : asked.observations) {
    for (const v1::Interval& interval : each.window()) end = std::max(end, interval.latest());
  }
  return end;
}

std::string DueRange(const AskedQuestion& asked, const v1::DueTime& time) {
  if (std::isinf(time.lower())) return "never";
  const bool dated = asked.question.has_calendar();
  const std::string lower = DueEnd(time, Round::kDown, dated, DateStyle::kTable);
  if (std::isinf(time.upper())) return "not before " + lower + ", and perhaps never";
  const std::string upper = DueEnd(time, Round::kUp, dated, DateStyle::kTable);
  if (IsAlready(time, LastWindowEnd(asked))) return "already at " + upper;
  return lower == upper ? lower : absl::StrCat(lower, " to ", upper);
}

// What follows the date to act by.
std::string WhatComesThen(const AskedQuestion& asked, const v1::Update& update) {
  const v1::DueTime& every = update.due().every();
  if (std::isinf(update.due().some().upper())) return " It is not proved to pass it after that.";
  if (!asked.HasWindows() && !StartVaries(asked, update)) return "";
  if (std::isinf(every.lower())) return " At no time is it above it under every timing.";
  if (std::isinf(every.upper())) return "";
  return absl::StrCat(
      " By ", DueEnd(every, Round::kUp, asked.question.has_calendar(), DateStyle::kSentence),
      " it has passed it under every timing.");
}

std::string DueSentence(const AskedQuestion& asked, const v1::Update& update, bool overdue) {
  const v1::DueTime& some = update.due().some();
  const std::string risk = "the " + asked.Noun();
  const std::string always = asked.HasWindows() ? " under every timing" : "";
  if (std::isinf(some.lower())) {
    return absl::StrCat("Never due: ", risk, " stays at or below the threshold", always, ".");
  }
  const std::string when =
      DueEnd(some, Round::kDown, asked.question.has_calendar(), DateStyle::kSentence);
  const double end = LastWindowEnd(asked);
  if (IsAlready(some, end)) {
    const bool under_all = IsAlready(update.due().every(), end);
    return absl::StrCat(
        overdue ? "OVERDUE" : "Already due", ": inspect now. Right ",
        asked.observations.empty() ? "at the start " : "after the last window ", risk,
        " is above the threshold",
        under_all ? always + "." : " under some timing." + WhatComesThen(asked, update));
  }
  if (overdue) {
    return absl::StrCat("OVERDUE: inspect now. It was due by ", when, ", and only until then is ",
                        risk, " proved to be at or below the threshold.",
                        WhatComesThen(asked, update));
  }
  return absl::StrCat("Inspect by ", when, ": until then ", risk, " is at or below the threshold",
                      always, ".", WhatComesThen(asked, update));
}

}  // namespace

std::string InspectByCell(const v1::Question& question, const v1::Update& update,
                          std::optional<double> last_window_end) {
  const v1::DueTime& some = update.due().some();
  if (!update.has_due()) return "";
  if (std::isinf(some.lower())) return "never";
  if (IsAlready(some, last_window_end)) return "already";
  return DueEnd(some, Round::kDown, question.has_calendar(), DateStyle::kTable);
}

std::string EveryTimingCell(const v1::Question& question, const v1::Update& update,
                            std::optional<double> last_window_end) {
  const v1::DueTime& every = update.due().every();
  if (!update.has_due()) return "";
  if (std::isinf(every.lower())) return "never";
  if (IsAlready(every, last_window_end)) return "already";
  if (std::isinf(every.upper())) {
    return "not before " + DueEnd(every, Round::kDown, question.has_calendar(), DateStyle::kTable);
  }
  return DueEnd(every, Round::kUp, question.has_calendar(), DateStyle::kTable);
}

std::string DuePhrase(const std::string& cell) {
  if (cell.empty()) return "";
  return cell == "never" ? "never due" : "inspect by " + cell;
}

std::string OverdueVerdict(const v1::Update& update) {
  const bool alarming =
      update.verdict() == v1::VERDICT_ABOVE || update.verdict() == v1::VERDICT_DEPENDS_ON_TIMING;
  return alarming ? "OVERDUE, " + VerdictWord(update) : "OVERDUE";
}

std::string DueSection(const AskedQuestion& asked, const v1::Update& update) {
  if (!update.has_due()) return "";
  return absl::StrCat("When the ", asked.Noun(), " first passes the threshold of ",
                      FormatModelTime(asked.question.threshold()),
                      ", if nothing more is observed\n",
                      Table({{"Under some timing", DueRange(asked, update.due().some())},
                             {"Under every timing", DueRange(asked, update.due().every())}},
                            "  "),
                      "\n");
}

std::string Conclusion(const AskedQuestion& asked, const v1::Update& update, absl::Time now) {
  std::string verdict = VerdictSentence(asked, update);
  if (!verdict.empty()) verdict += "\n";
  if (!update.has_due()) return verdict;
  const v1::DueTime& some = update.due().some();
  const bool reached = EarliestOf(some) <= now;
  // Safe as of some earlier time is not safe.
  if (reached && update.verdict() == v1::VERDICT_BELOW) verdict.clear();
  if (reached && !IsFinal(update) && LatestOf(some) > now) {
    return verdict + "PERHAPS OVERDUE: the due date is still being narrowed.\n";
  }
  return absl::StrCat(verdict, DueSentence(asked, update, reached), "\n");
}

}  // namespace whenabouts::cli
