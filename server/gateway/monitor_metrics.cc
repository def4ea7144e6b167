#include "server/gateway/monitor_metrics.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ranges>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "proto/support/due.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"

namespace whenabouts {
namespace {

// Zero would say that the bounds are current, and the clock that stamped a change may be ahead.
constexpr absl::Duration kLeastUnanswered = absl::Milliseconds(1);

// Writes one gauge, whose samples must stand together.
class GaugeText {
 public:
  GaugeText(const char* name, const char* help, std::string& text) : name_(name), text_(text) {
    absl::StrAppend(&text_, "# HELP ", name, " ", help, "\n# TYPE ", name, " gauge\n");
  }

  void Add(double value, absl::string_view labels = "", absl::string_view more = "") {
    text_ += name_;
    if (!labels.empty()) absl::StrAppend(&text_, "{", labels, more, "}");
    if (std::isinf(value)) {
      text_ += value > 0 ? " +Inf\n" : " -Inf\n";
      return;
    }
    // The shortest digits that read back as the very same number.
    std::array<char, 32> digits{};
    std::to_chars(digits.begin(), digits.end(), value);
    absl::StrAppend(&text_, " ", digits.data(), "\n");
  }

 private:
  const char* const name_;
  std::string& text_;
};

struct Labelled {
  std::string labels;
  const v1::Monitor& current;
  const v1::Monitor& for_alerts;
};

std::string LabelValue(const std::string& name) {
  return absl::StrReplaceAll(IdOf(name), {{"\\", "\\\\"}, {"\"", "\\\""}, {"\n", "\\n"}});
}

const char* VerdictLabel(v1::Verdict verdict) {
  if (verdict == v1::VERDICT_ABOVE) return R"(,verdict="above")";
  if (verdict == v1::VERDICT_BELOW) return R"(,verdict="below")";
  if (verdict == v1::VERDICT_DEPENDS_ON_TIMING) return R"(,verdict="depends_on_timing")";
  return R"(,verdict="unsettled")";
}

void AppendAnswers(const std::vector<Labelled>& monitors, std::string& text) {
  GaugeText bound("whenabouts_monitor_bound", "Bounds on the extremes of the risk.", text);
  for (const auto& [labels, current, for_alerts] : monitors) {
    const v1::Update& update = for_alerts.update();
    if (update.has_max()) {
      bound.Add(update.max().lower(), labels, R"(,side="max",end="lower")");
      bound.Add(update.max().upper(), labels, R"(,side="max",end="upper")");
    }
    if (update.has_min()) {
      bound.Add(update.min().lower(), labels, R"(,side="min",end="lower")");
      bound.Add(update.min().upper(), labels, R"(,side="min",end="upper")");
    }
  }
  GaugeText threshold("whenabouts_monitor_threshold", "The threshold, if there is one.", text);
  for (const auto& [labels, current, for_alerts] : monitors) {
    const v1::Question& question = for_alerts.settings().question();
    if (question.has_threshold()) threshold.Add(question.threshold(), labels);
  }
  GaugeText verdict("whenabouts_monitor_verdict", "How the risk compares with it.", text);
  for (const auto& [labels, current, for_alerts] : monitors) {
    if (for_alerts.settings().question().has_threshold()) {
      verdict.Add(1, labels, VerdictLabel(for_alerts.update().verdict()));
    }
  }
}

double UnixSeconds(absl::Time time) { return absl::ToDoubleSeconds(time - absl::UnixEpoch()); }

// The bounds for alerts may be those of an open update, whose due dates are still wide. Whether a
// monitor is overdue therefore goes by its overdue time, which moves only once that is settled.
void AppendDueDates(const std::vector<Labelled>& monitors, absl::Time now, std::string& text) {
  const auto is_dated = [](const Labelled& each) {
    const v1::Question& question = each.current.settings().question();
    return question.has_calendar() && HasDueDate(question);
  };
  GaugeText due("whenabouts_monitor_due_timestamp_seconds",
                "Bounds on when the risk first passes the threshold.", text);
  for (const auto& [labels, current, for_alerts] : monitors | std::views::filter(is_dated)) {
    if (!for_alerts.update().has_due() || !for_alerts.settings().question().has_calendar())
      continue;
    const v1::Due& dates = for_alerts.update().due();
    due.Add(UnixSeconds(EarliestOf(dates.some())), labels, R"(,timing="some",end="lower")");
    due.Add(UnixSeconds(LatestOf(dates.some())), labels, R"(,timing="some",end="upper")");
    due.Add(UnixSeconds(EarliestOf(dates.every())), labels, R"(,timing="every",end="lower")");
    due.Add(UnixSeconds(LatestOf(dates.every())), labels, R"(,timing="every",end="upper")");
  }
  GaugeText from("whenabouts_monitor_overdue_timestamp_seconds",
                 "From when on it is overdue, by its last settled due date.", text);
  for (const auto& [labels, current, for_alerts] : monitors) {
    if (current.has_overdue_time())
      from.Add(UnixSeconds(FromTimestamp(current.overdue_time())), labels);
  }
  GaugeText overdue("whenabouts_monitor_overdue", "Whether the present has reached that.", text);
  for (const auto& [labels, current, for_alerts] : monitors | std::views::filter(is_dated)) {
    overdue.Add(IsOverdue(current, now) ? 1 : 0, labels);
  }
}

void AppendHealth(const std::vector<Labelled>& monitors, absl::Time now, std::string& text) {
  GaugeText failed("whenabouts_monitor_failed", "Whether the present revision failed.", text);
  for (const auto& [labels, current, for_alerts] : monitors) {
    failed.Add(current.has_failure() ? 1 : 0, labels);
  }
  GaugeText age("whenabouts_monitor_unanswered_seconds",
                "How long changes have waited for a final answer, or else 0.", text);
  double unanswered = 0;
  for (const auto& [labels, current, for_alerts] : monitors) {
    if (IsAnswered(current)) {
      age.Add(0, labels);
      continue;
    }
    ++unanswered;
    const absl::Duration waited = now - FromTimestamp(current.waiting_since());
    age.Add(absl::ToDoubleSeconds(std::max(waited, kLeastUnanswered)), labels);
  }
  GaugeText("whenabouts_monitors_unanswered", "Monitors without a final answer.", text)
      .Add(unanswered);
}

}  // namespace

void AppendMonitorMetrics(const std::vector<MonitorState>& monitors, absl::Time now,
                          std::string& text) {
  std::vector<Labelled> labelled;
  labelled.reserve(monitors.size());
  for (const auto& [current, for_alerts] : monitors) {
    labelled.push_back({absl::StrCat("monitor=\"", LabelValue(current->name()), "\",model=\"",
                                     LabelValue(current->settings().model()), "\""),
                        *current, *for_alerts});
  }
  GaugeText("whenabouts_monitors", "Monitors in the store.", text)
      .Add(static_cast<double>(monitors.size()));
  AppendAnswers(labelled, text);
  AppendDueDates(labelled, now, text);
  AppendHealth(labelled, now, text);
}

}  // namespace whenabouts
