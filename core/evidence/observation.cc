#include "core/evidence/observation.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/evidence/errors.h"
#include "core/evidence/overlap.h"
#include "core/evidence/window.h"

namespace whenabouts {
namespace {

absl::Status CheckInterval(const TimeInterval& interval) {
  for (const double time : {interval.from, interval.to}) {
    if (std::isnan(time)) return absl::InvalidArgumentError("a time is NaN (not a number)");
    if (std::isinf(time)) return absl::InvalidArgumentError("a time is infinite");
    if (time < 0) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the time ", FormatModelTime(time), " is negative; the model's clock starts at 0"));
    }
  }
  if (interval.from <= interval.to) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the window is reversed: it begins at ", FormatModelTime(interval.from),
                   ", after its end at ", FormatModelTime(interval.to)));
}

// The place of an observation and the span of its window.
std::string Describe(const Observation& observation, const Calendar* calendar) {
  const auto [from, to] = HullOf(observation);
  return absl::StrCat(observation.place, " (", DescribeTime(from, calendar),
                      from == to ? "" : " to " + DescribeTime(to, calendar), ")");
}

}  // namespace

absl::Status CheckOrder(const Observation& first, const Observation& second,
                        const Calendar* calendar) {
  if (HullOf(second).second > HullOf(first).first || HullOf(second) == HullOf(first)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat(Describe(second, calendar), " is earlier than ", Describe(first, calendar),
                   ", but comes after it. Correct the time, or list observations in time order"));
}

std::string DescribeTime(double time, const Calendar* calendar) {
  const std::string date = calendar == nullptr ? "" : calendar->Format(time);
  return date.empty() ? FormatModelTime(time) : date;
}

std::string FormatModelTime(double number) {
  std::array<char, 32> buffer{};
  const bool plain = std::abs(number) >= 1e-4 && std::abs(number) < 1e15;
  char* const end = buffer.data() + buffer.size();
  return {buffer.data(),
          plain ? std::to_chars(buffer.data(), end, number, std::chars_format::fixed).ptr
                : std::to_chars(buffer.data(), end, number).ptr};
}

absl::StatusOr<Window> CheckWindow(Window window) {
  if (window.empty()) return absl::InvalidArgumentError("the observation has no time");
  for (TimeInterval& interval : window) {
    if (absl::Status status = CheckInterval(interval); !status.ok()) return status;
    interval = {std::abs(interval.from), std::abs(interval.to)};  // -0 becomes 0.
  }
  std::ranges::sort(window, {}, &TimeInterval::from);
  std::size_t last = 0;
  for (const TimeInterval& interval : window) {
    if (interval.from <= window[last].to) {
      window[last].to = std::max(window[last].to, interval.to);
    } else {
      window[++last] = interval;
    }
  }
  window.resize(last + 1);
  window.shrink_to_fit();
  return window;
}

absl::StatusOr<Evidence> CheckEvidence(Evidence evidence, const Calendar* calendar) {
  std::size_t latest = 0;  // What lies wholly before any so far, does so before this one.
  for (std::size_t i = 0; i < evidence.size(); ++i) {
    Observation& observation = evidence[i];
    if (observation.place.empty()) observation.place = absl::StrCat("observation ", i + 1);
    absl::StatusOr<Window> window = CheckWindow(std::move(observation.window));
    if (!window.ok()) return logs::At(observation.place, window.status());
    observation.window = *std::move(window);
    if (absl::StripAsciiWhitespace(observation.action).empty()) observation.action.clear();
    if (absl::StripAsciiWhitespace(observation.observed).empty()) {
      observation.observed = observation.action.empty() ? "" : "true";
    }
    if (observation.observed.empty()) {
      return absl::InvalidArgumentError(absl::StrCat(
          observation.place, ": 'observed' is empty; write what was seen, or 'true' for nothing"));
    }
    if (i == 0) continue;
    if (absl::Status order = CheckOrder(evidence[latest], observation, calendar); !order.ok()) {
      return order;
    }
    if (HullOf(observation) > HullOf(evidence[latest])) latest = i;
  }
  const Overlap overlap = FindOverlap(evidence, calendar);
  if (!overlap.excess.ok()) return logs::At(evidence[overlap.first].place, overlap.excess);
  return evidence;
}

absl::StatusOr<Evidence> CheckEvidence(Evidence evidence) {
  return CheckEvidence(std::move(evidence), nullptr);
}

}  // namespace whenabouts
