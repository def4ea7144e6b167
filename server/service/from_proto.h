#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/analysis/query.h"
#include "core/evidence/calendar.h"
#include "core/formats/load_model.h"
#include "whenabouts/v1/question.pb.h"

// Turns messages into the core's values. Errors name the field at fault. Thread-safe.
namespace whenabouts {

// A question as it was read. A plain value.
struct Inquiry {
  Query query;
  TimeOptions time;
  double time_limit_seconds = 60;  // Positive, and perhaps infinite.
};

// Refuses a field of a later release, here or in a part. To ignore it would be to answer another
// question, be it that of a newer client or one that a newer replica has stored.
absl::Status CheckKnown(const google::protobuf::Message& message);

absl::Status CheckDefinition(const v1::ModelDefinition& definition);
ModelSource SourceOf(const v1::ModelSource& source);
ExplicitChain ChainOf(const v1::ExplicitChain& chain);

// The query has no evidence yet.
absl::StatusOr<Inquiry> InquiryOf(const v1::Question& question);

// Its window is checked. Errors begin with its place, or else with `place`.
absl::StatusOr<Observation> ObservationOf(const v1::Observation& observation,
                                          const std::string& place, const TimeOptions& time);
// It has passed CheckEvidence.
absl::StatusOr<Evidence> EvidenceOf(const v1::Evidence& evidence, const TimeOptions& time,
                                    std::size_t max_observations);
absl::Status CheckObservationCount(std::size_t count, std::size_t limit);

}  // namespace whenabouts
