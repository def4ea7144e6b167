#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "server/service/messages/from_proto.h"
#include "whenabouts/v1/monitor.pb.h"

// What a monitor asks. Thread-safe.
namespace whenabouts {

// Checks all of the settings that can be checked without the model. The query has no evidence yet.
absl::StatusOr<ParsedQuery> ParseQuery(const v1::MonitorSettings& settings);

// With the evidence, which is in order, and for a monitor that follows the present, as of `now`.
// Messages call an observation by its id, unless `places` has another name for it.
absl::StatusOr<ParsedQuery> ParseQuery(const v1::MonitorSettings& settings,
                                       const std::vector<v1::Observation>& observations,
                                       absl::Time now,
                                       const std::map<std::uint32_t, std::string>& places = {});

// Whether no date means one model time with the first and another with the second.
bool IsSameClock(const TimeOptions& left, const TimeOptions& right);

}  // namespace whenabouts
