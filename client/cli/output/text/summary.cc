#include "client/cli/output/text/summary.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/evidence/window.h"

namespace whenabouts::cli {
namespace {

constexpr int kTableDigits = 10;
constexpr int kSentenceDigits = 5;
// Doubles below this lose digits and then vanish, so a likelihood is shown by its logarithm.
constexpr double kNearUnderflow = 1e-300;

struct Ends {
  std::string lower;
  std::string upper;
};

Ends EndsOf(const v1::Side& low, const v1::Side& high, int most_digits, Scale scale) {
  if (high.has_log_upper() && high.upper() < kNearUnderflow) {
    const int digits = DigitsForGap(low.log_lower(), high.log_upper(), kTableDigits);
    return {absl::StrCat("exp(", Rounded(low.log_lower(), Round::kDown, digits), ")"),
            absl::StrCat("exp(", Rounded(high.log_upper(), Round::kUp, digits), ")")};
  }
  const int digits = DigitsForGap(low.lower(), high.upper(), most_digits);
  return {Rounded(low.lower(), Round::kDown, digits, scale),
          Rounded(high.upper(), Round::kUp, digits, scale)};
}

bool TimingProvablyMatters(const v1::Update& update) {
  return update.max().lower() > update.min().upper() ||
         update.max().log_lower() > update.min().log_upper();
}

std::string Subject(const AskedQuestion& asked, const v1::Update& update) {
  std::string subject = "The " + asked.Noun();
  if (asked.question.quantity() == v1::QUANTITY_LIKELIHOOD) return subject + " of the evidence";
  if (!update.at_date().empty()) return subject + " at " + ShortDate(update.at_date());
  if (update.has_at()) return subject + " at time " + FormatModelTime(update.at());
  return subject + (asked.observations.empty() ? " in the initial state" : "");
}

std::string Meaning(const AskedQuestion& asked, const v1::Update& update) {
  const v1::Side& low = update.has_min() ? update.min() : update.max();
  const v1::Side& high = update.has_max() ? update.max() : update.min();
  const auto [lower, upper] = EndsOf(low, high, kSentenceDigits, asked.scale());
  std::string between = lower == upper ? lower : absl::StrCat("between ", lower, " and ", upper);
  const bool starts = StartVaries(asked, update);
  if (!asked.HasWindows() && !starts) return between;
  const auto unknowns = [&](const char* when, const char* where) {
    return absl::StrCat(asked.HasWindows() ? absl::StrCat(when, " the observations were made") : "",
                        asked.HasWindows() && starts ? " and" : "",
                        starts ? absl::StrCat(where, " the system started") : "");
  };
  const std::string whenever = unknowns(" whenever", " wherever");
  if (!update.has_min()) {
    return absl::StrCat("at most ", upper, whenever, ", and at its highest at least ", lower);
  }
  if (!update.has_max()) {
    return absl::StrCat("at least ", lower, whenever, ", and at its lowest at most ", upper);
  }
  // Until the gaps have closed, part of the range is not the timing's doing.
  if (update.stop_reason() != v1::STOP_REASON_CONVERGED) {
    return absl::StrCat(between, whenever, "; the true range may be narrower");
  }
  return between + (TimingProvablyMatters(update) ? ", depending on" + unknowns(" when", " where")
                                                  : whenever);
}

const char* Reason(v1::StopReason reason) {
  switch (reason) {
    case v1::STOP_REASON_CONVERGED:
      return "the bounds are within the tolerance";
    case v1::STOP_REASON_THRESHOLD_SETTLED:
      return "the verdict is settled";
    case v1::STOP_REASON_TIME_LIMIT:
      return "the time limit was reached";
    case v1::STOP_REASON_CANCELLED:
      return "the analysis was interrupted";
    case v1::STOP_REASON_PRECISION_EXHAUSTED:
      return "numerical precision ran out before the tolerance was met";
    case v1::STOP_REASON_RESOURCE_LIMIT:
      return "tighter bounds would take too much memory";
    case v1::STOP_REASON_METHOD_EXHAUSTED:
      return "this method cannot narrow the bounds further";
    default:
      return "the server ended the analysis";
  }
}

}  // namespace

std::string AskedQuestion::Noun() const {
  if (question.quantity() == v1::QUANTITY_LIKELIHOOD) return "likelihood";
  std::string property = question.property();
  std::erase_if(property, absl::ascii_isspace);
  for (const char* const probability : {"P=?", "Pmin=?", "Pmax=?"}) {
    if (absl::StartsWith(property, probability)) return "risk";
  }
  return "value";
}

Scale AskedQuestion::scale() const { return Noun() == "risk" ? Scale::kPercent : Scale::kPlain; }

bool AskedQuestion::HasWindows() const {
  return std::any_of(observations.begin(), observations.end(), [](const v1::Observation& seen) {
    const auto& window = seen.window();
    return !window.empty() && window.begin()->earliest() < window.rbegin()->latest();
  });
}

bool StartVaries(const AskedQuestion& asked, const v1::Update& update) {
  // Only the answer tells that the model itself has several initial states.
  return asked.question.initial() == "any" || update.max().has_witness_start() ||
         update.min().has_witness_start() ||
         (!asked.HasWindows() && update.has_max() && update.has_min() &&
          TimingProvablyMatters(update));
}

std::vector<NamedSide> SidesOf(const AskedQuestion& asked, const v1::Update& update) {
  if (!asked.HasWindows() && !StartVaries(asked, update))
    return {{"", update.has_max() ? &update.max() : &update.min()}};
  std::vector<NamedSide> sides;
  if (update.has_max()) sides.push_back({"Highest", &update.max()});
  if (update.has_min()) sides.push_back({"Lowest", &update.min()});
  return sides;
}

std::string Range(const v1::Side& low, const v1::Side& high, int most_digits, Scale scale) {
  const auto [lower, upper] = EndsOf(low, high, most_digits, scale);
  return absl::StrCat(lower, " to ", upper);
}

std::vector<Row> BoundRows(const AskedQuestion& asked, const v1::Update& update) {
  std::vector<Row> rows;
  for (const auto& [name, side] : SidesOf(asked, update)) {
    std::string label = name.empty() ? asked.Noun() : absl::StrCat(name, " ", asked.Noun());
    label.front() = absl::ascii_toupper(label.front());
    // One row stands for both sides.
    const v1::Side& low = name.empty() && update.has_min() ? update.min() : *side;
    rows.push_back({label, Range(low, *side, kTableDigits, Scale::kPlain)});
  }
  return rows;
}

std::string ShortDate(const std::string& timestamp) {
  constexpr std::size_t kDay = sizeof "2026-03-05" - 1;
  constexpr std::size_t kMinute = sizeof "2026-03-05T14:30" - 1;
  constexpr std::size_t kSecond = sizeof "2026-03-05T14:30:00" - 1;
  if (timestamp.size() < kSecond) return timestamp;
  std::string text = timestamp.substr(0, kSecond);
  text[kDay] = ' ';
  if (absl::EndsWith(text, ":00")) text.resize(kMinute);
  return text;
}

std::string VerdictSentence(const AskedQuestion& asked, const v1::Update& update) {
  const std::string subject = absl::StrCat("the ", asked.Noun(), " is ");
  const std::string threshold = "the threshold of " + FormatModelTime(asked.question.threshold());
  const bool starts = StartVaries(asked, update);
  const std::string always = absl::StrCat(asked.HasWindows() ? " under every timing" : "",
                                          starts ? " from every start." : ".");
  switch (update.verdict()) {
    case v1::VERDICT_ABOVE:
      return absl::StrCat("ABOVE: ", subject, "above ", threshold, always);
    case v1::VERDICT_BELOW:
      return absl::StrCat("BELOW: ", subject, "at or below ", threshold, always);
    case v1::VERDICT_DEPENDS_ON_TIMING:
      return absl::StrCat("DEPENDS ON TIMING: ", subject, "above ", threshold,
                          starts ? " under some timings or starts and not under others."
                                 : " under some timings and not under others.");
    case v1::VERDICT_UNSETTLED:
      return absl::StrCat("UNSETTLED: the bounds do not tell whether ", subject, "above ",
                          threshold, ".");
    default:
      return "";
  }
}

std::string ClosingLine(const AskedQuestion& asked, const v1::Update& update) {
  const double seconds = std::max(update.elapsed_seconds(), 0.001);
  return absl::StrFormat("%s is %s. Stopped after %.*f s because %s.%s%s", Subject(asked, update),
                         Meaning(asked, update), seconds < 1 ? 3 : 1, seconds,
                         Reason(update.stop_reason()), update.advice().empty() ? "" : " ",
                         update.advice());
}

}  // namespace whenabouts::cli
