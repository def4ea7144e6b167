#include <cstdint>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/input/common_flags.h"
#include "core/evidence/calendar.h"
#include "core/text/utf8.h"

namespace whenabouts::cli {
namespace {

using v1::Question;

// CLI11 would read it as a long double, and so round it twice.
double Number(const std::string& flag, const std::string& text) {
  double number = 0;
  if (absl::SimpleAtod(text, &number)) return number;
  Flags::Refuse(flag, Quoted(text) + " is not a number");
}

// Also takes "5%". Moving the exponent keeps it to one rounding, so that it equals 0.05.
double Fraction(const std::string& flag, const std::string& text) {
  absl::string_view percent = absl::StripAsciiWhitespace(text);
  if (!absl::ConsumeSuffix(&percent, "%")) return Number(flag, text);
  const std::pair<std::string, std::string> parts = absl::StrSplit(
      absl::StripAsciiWhitespace(percent), absl::MaxSplits(absl::ByAnyChar("eE"), 1));
  double number = 0;
  int exponent = 0;
  if (absl::SimpleAtod(percent, &number) &&
      percent.find_first_of("xX") == absl::string_view::npos &&
      (parts.second.empty() || absl::SimpleAtoi(parts.second, &exponent)) &&
      absl::SimpleAtod(absl::StrCat(parts.first, "e", std::int64_t{exponent} - 2), &number)) {
    return number;
  }
  Flags::Refuse(flag, Quoted(text) + " is not a percentage such as 5% or 0.1%");
}

template <typename Value>
Value ValueOf(const std::string& flag, const absl::StatusOr<Value>& parsed) {
  if (!parsed.ok()) Flags::Refuse(flag, std::string(parsed.status().message()));
  return *parsed;
}

void AddNumber(const Flags& flags, const Flags::Argument& argument, Question& question,
               void (Question::*set)(double), decltype(&Number) read = Fraction) {
  flags.AddText(argument, [flag = argument.name, &question, set, read](const std::string& text) {
    (question.*set)(read(flag, text));
  });
}

template <typename Enum>
void AddChoice(const Flags& flags, const std::string& flag, const std::string& help,
               const std::vector<std::pair<std::string, Enum>>& choices, Question& question,
               void (Question::*set)(Enum)) {
  std::string names;
  for (const auto& choice : choices)
    absl::StrAppend(&names, names.empty() ? "" : "|", choice.first);
  flags.AddText({flag, names, help}, [=, &question](const std::string& text) {
    for (const auto& [name, value] : choices) {
      if (name == text) return (question.*set)(value);
    }
    Flags::Refuse(flag, Quoted(text) + " is not one of " + names);
  });
}

}  // namespace

void AddCalendar(const Flags& flags, Asker asker, Question& question) {
  const auto calendar = [&question] { return question.mutable_calendar(); };
  flags.AddText({"--start", "DATE|first", "The date of model time 0, or each asset's first row"},
                [=, &question](const std::string& text) {
                  calendar()->set_start(text);
                  question.set_start_at_first(Calendar::IsFirst(text));
                });
  const auto set_unit = [=](const std::string& text) {
    const std::string name(TimeUnitName(ValueOf("--time-unit", ParseTimeUnit(text))));
    v1::TimeUnit unit = v1::TIME_UNIT_UNSPECIFIED;
    v1::TimeUnit_Parse("TIME_UNIT_" + absl::AsciiStrToUpper(name), &unit);
    calendar()->set_time_unit(unit);
  };
  flags.AddText({"--time-unit", "second|minute|hour|day|week|month|year", "Of the model"},
                set_unit);
  const auto set_order = [=](const std::string& text) {
    const DateOrder order = ValueOf("--date-order", ParseDateOrder(text));
    if (order == DateOrder::kDayFirst) calendar()->set_date_order(v1::DATE_ORDER_DAY_FIRST);
    if (order == DateOrder::kMonthFirst) calendar()->set_date_order(v1::DATE_ORDER_MONTH_FIRST);
  };
  flags.AddText({"--date-order", "dmy|mdy", "How to read a date such as 03/04/2026"}, set_order);
  if (asker == Asker::kChangedMonitor) return;
  flags.Needs("--time-unit", "--start");
  flags.Needs("--date-order", "--start");
}

void FinishCalendar(bool may_be_partial, Question& question) {
  const v1::Calendar& calendar = question.calendar();
  if (!question.has_calendar() || calendar.time_unit() != v1::TIME_UNIT_UNSPECIFIED) return;
  if (absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(calendar.start()), "first") &&
      calendar.date_order() == v1::DATE_ORDER_UNSPECIFIED) {
    question.clear_calendar();
  } else if (!may_be_partial) {
    Flags::Refuse("--start", "with dates, --start requires --time-unit");
  }
}

void AddTimeLimit(const Flags& flags, const std::string& help, Question& question) {
  AddNumber(flags, {"--time-limit", "SECONDS", help}, question, &Question::set_time_limit_seconds,
            Number);
}

void AddInitial(const Flags& flags, Question& question) {
  flags.AddText(
      {"--initial", "any|steady|EXPR", "Where the system starts (default: as the model says)"},
      [&question](const std::string& text) {
        if (absl::StripAsciiWhitespace(text).empty()) {
          Flags::Refuse("--initial", "the value is empty");
        }
        question.set_initial(text);
      });
}

void AddQuestion(const Flags& flags, Asker asker, Question& question) {
  flags.AddText({"-p,--property", "P", "What is at risk, such as 'P=? [F<=6 \"failed\"]'"},
                [&question](const std::string& text) { question.set_property(text); });
  if (asker == Asker::kAnalysis || asker == Asker::kFleet) {
    AddChoice(
        flags, "--objective", "The extremes over all timings to bound (default: both)",
        {{"max", v1::OBJECTIVE_MAX}, {"min", v1::OBJECTIVE_MIN}, {"both", v1::OBJECTIVE_BOTH}},
        question, &Question::set_objective);
    flags.AddText({"--at", "TIME", "The risk at this later time: a number, a date or 'now'"},
                  [&question](const std::string& text) { question.set_at_text(text); });
  }
  AddChoice(flags, "--quantity", "The likelihood is that of the evidence (default: risk)",
            {{"risk", v1::QUANTITY_RISK}, {"likelihood", v1::QUANTITY_LIKELIHOOD}}, question,
            &Question::set_quantity);
  AddChoice(flags, "--method", "imdp is the published method (default: envelope)",
            {{"envelope", v1::METHOD_ENVELOPE}, {"imdp", v1::METHOD_IMDP}}, question,
            &Question::set_method);
  AddNumber(flags, {"--tolerance", "GAP", "Stop at this gap between the bounds (default: 1e-6)"},
            question, &Question::set_tolerance);
  AddNumber(flags, {"--relative-tolerance", "R", "Stop at this gap as a fraction of the value"},
            question, &Question::set_relative_tolerance);
  AddTimeLimit(flags,
               asker == Asker::kFleet ? "Stop refining an asset after this long (default: 60)"
                                      : "Stop refining after this long (default: 60)",
               question);
  AddNumber(
      flags,
      {"--threshold", "X",
       asker == Asker::kAnalysis ? "Stop once it is settled whether the risk is above X: 0.05 or 5%"
                                 : "Tell whether the risk is above X: 0.05 or 5%"},
      question, &Question::set_threshold);
  if (asker == Asker::kAnalysis || asker == Asker::kFleet) {
    flags.AddSwitch({"--due", "", "Also tell when the risk first passes the threshold"},
                    [&question] { question.set_due(true); });
    flags.Needs("--due", "--threshold");
  }
  AddInitial(flags, question);
  flags.AddList(
      {"--outlook", "H1,H2,...", "Also the risk with these time bounds in the property"},
      [&question](const std::string& text) { question.add_horizons(Number("--outlook", text)); });
  flags.AddSwitch({"--influence", "", "Estimate which observation's time matters most"},
                  [&question] { question.set_estimate_influence(true); });
  AddCalendar(flags, asker, question);
}

}  // namespace whenabouts::cli
