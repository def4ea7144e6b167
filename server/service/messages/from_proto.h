#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/analysis/query.h"
#include "core/evidence/calendar.h"
#include "core/evidence/remarks.h"
#include "core/formats/load_model.h"
#include "core/model/model_outline.h"
#include "whenabouts/v1/question.pb.h"

// Converts between the API's messages and the core's values, since the core knows no protobuf. This
// header reads requests, and its errors name the field at fault; to_proto.h writes responses, and
// log_messages.h does both for logs. A *parsed query* is the core's Query with what else the
// request said: its calendar, time limit and constants. Thread-safe.
namespace whenabouts {

// Values, as text, for constants that a model leaves open.
using Constants = std::map<std::string, std::string>;

// A query, and what else its request said. A plain value.
struct ParsedQuery {
  Query query;
  TimeOptions time;
  double time_limit_seconds = 60;  // Positive, and perhaps infinite.
  Constants constants;             // The asset's.
  Remarks remarks;                 // On the question and its evidence.
  std::vector<std::size_t> rows;   // Of each observation, if they are from a log.
};

// Refuses a field of a later release, here or in a part. To ignore it would be to answer another
// question, be it that of a newer client or one that a newer replica has stored.
absl::Status CheckKnown(const google::protobuf::Message& message);

absl::Status CheckDefinition(const v1::ModelDefinition& definition);
ModelSource SourceOf(const v1::ModelSource& source);
ExplicitChain ChainOf(const v1::ExplicitChain& chain);
absl::StatusOr<ModelOutline> OutlineOf(const v1::ModelDefinition& definition,
                                       const WorkContext& context);
Constants ConstantsOf(const google::protobuf::Map<std::string, std::string>& constants);
// Its own, and then those of its fit.
Constants ConstantsOf(const v1::ModelSource& source);
// Refuses a constant to which the definition gives a value already, other than by its fit.
absl::StatusOr<v1::ModelDefinition> WithConstants(v1::ModelDefinition definition,
                                                  const Constants& constants);

// Whether dates are read, but model time 0 is no date of the user's.
bool IsUnanchored(const TimeOptions& time);
// The query has no evidence yet.
absl::StatusOr<ParsedQuery> ParseQuery(const v1::Question& question);

// Its window is checked. Errors begin with its place, or else with `place`.
absl::StatusOr<Observation> ObservationOf(const v1::Observation& observation,
                                          const std::string& place, const TimeOptions& time);
// For evidence without a log. It has passed CheckEvidence.
absl::StatusOr<Evidence> ListedEvidenceOf(const v1::Evidence& evidence, const TimeOptions& time,
                                          std::size_t max_observations);
absl::Status CheckObservationCount(std::size_t count, std::size_t limit);

}  // namespace whenabouts
