#pragma once

#include <optional>
#include <string>

#include "absl/time/time.h"
#include "client/cli/output/text/summary.h"

// Due dates for a planner. Whatever is shown as a bound is rounded outwards. Thread-safe.
namespace whenabouts::cli {

// The time to act by, for a table: such as "2027-03-14 06:10", "12.45" or "never". It is "already"
// if that is proved to be `last_window_end`. Empty without a due date.
std::string InspectByCell(const v1::Question& question, const v1::Update& update,
                          std::optional<double> last_window_end = {});
// By when the risk has passed the threshold under every timing, likewise; or "not before 13.1".
std::string EveryTimingCell(const v1::Question& question, const v1::Update& update,
                            std::optional<double> last_window_end = {});
// An InspectByCell that stands without a heading, such as "inspect by 12.45" or "never due".
std::string DuePhrase(const std::string& cell);
// In place of a verdict's word, which for BELOW would look safe.
std::string OverdueVerdict(const v1::Update& update);

// Both enclosures under a title, and an empty line. Empty without a due date.
std::string DueSection(const AskedQuestion& asked, const v1::Update& update);
// The verdict and what to do by when, a line for each that there is.
std::string Conclusion(const AskedQuestion& asked, const v1::Update& update, absl::Time now);

}  // namespace whenabouts::cli
