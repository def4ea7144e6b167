#include "client/cli/output/text/brief_text.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/cli/output/text/summary.h"
#include "core/evidence/calendar.h"
#include "core/evidence/window.h"
#include "proto/support/updates.h"

namespace whenabouts::cli {
namespace {

constexpr int kBriefDigits = 4;

std::string CalendarText(const v1::Calendar& calendar) {
  std::string text =
      absl::StrCat(EnumWords(v1::TimeUnit_Name(calendar.time_unit()), "TIME_UNIT_"), "s from ",
                   Calendar::IsFirst(calendar.start())
                       ? "the first observation" + calendar.start().substr(sizeof "first" - 1)
                       : calendar.start());
  if (calendar.date_order() == v1::DATE_ORDER_UNSPECIFIED) return text;
  return text + ", " + EnumWords(v1::DateOrder_Name(calendar.date_order()), "DATE_ORDER_");
}

}  // namespace

std::string BriefBounds(const v1::Question& question, const v1::Update& update) {
  const Scale scale = AskedQuestion{question}.scale();
  const auto range = [scale](const v1::Side& low, const v1::Side& high) {
    return Range(low, high, kBriefDigits, scale);
  };
  if (update.has_max() && update.has_min()) return range(update.min(), update.max());
  if (update.has_max()) return "highest " + range(update.max(), update.max());
  return update.has_min() ? "lowest " + range(update.min(), update.min()) : "";
}

std::string VerdictWord(const v1::Update& update) {
  if (update.verdict() == v1::VERDICT_UNSPECIFIED) return "";
  return absl::AsciiStrToUpper(EnumWords(v1::Verdict_Name(update.verdict()), "VERDICT_"));
}

std::string Caveat(const v1::Update& update) {
  if (!IsFinal(update)) return "refining";
  if (update.stop_reason() == v1::STOP_REASON_CONVERGED) return "";
  return EnumWords(v1::StopReason_Name(update.stop_reason()), "STOP_REASON_");
}

void AppendQuestionRows(const v1::Question& question, std::vector<Row>& rows) {
  const auto add = [&rows](bool given, const char* title, const std::string& text) {
    if (given) rows.push_back({title, text});
  };
  add(question.has_property(), "Property", question.property());
  add(question.quantity() == v1::QUANTITY_LIKELIHOOD, "Quantity", "likelihood");
  add(question.has_threshold(), "Threshold", FormatModelTime(question.threshold()));
  add(question.has_calendar(), "Calendar", CalendarText(question.calendar()));
  add(question.start_at_first() && !Calendar::IsFirst(question.calendar().start()), "Start",
      "at the first observation");
  add(!question.initial().empty(), "Initial", question.initial());
  add(question.method() == v1::METHOD_IMDP, "Method", "imdp");
  add(question.has_tolerance(), "Tolerance", FormatModelTime(question.tolerance()));
  add(question.has_relative_tolerance(), "Relative tolerance",
      FormatModelTime(question.relative_tolerance()));
  add(question.has_time_limit_seconds(), "Time limit",
      FormatModelTime(question.time_limit_seconds()) + " s");
}

std::string UtcText(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d %H:%M UTC", FromTimestamp(time), absl::UTCTimeZone());
}

std::string EnumWords(const std::string& name, const std::string& prefix) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(absl::StripPrefix(name, prefix)), {{"_", " "}});
}

}  // namespace whenabouts::cli
