#pragma once

#include <optional>
#include <string>

#include "core/analysis/update.h"
#include "core/base/cache.h"
#include "core/model/model.h"
#include "server/service/messages/from_proto.h"
#include "whenabouts/v1/update.pb.h"

// Turns the core's values into messages. Thread-safe, and the types are plain values.
namespace whenabouts {

struct TimedUpdate {
  Update update;
  double elapsed_seconds = 0;
  std::string advice;
  std::optional<v1::EstimatedRange> estimated_range;
};

// The parts of a question that decide which fields its updates have.
struct UpdateFields {
  static UpdateFields Of(const ParsedQuery& parsed);

  std::optional<Calendar> calendar;
  std::optional<double> at;
  bool logarithms = false;
  bool verdict = false;
  bool witnesses = true;  // And the estimates that go with them.
};

v1::Model ToProto(const Model& model);
v1::CacheUsage ToProto(const CacheStats& stats);
v1::Update ToProto(const TimedUpdate& report, const UpdateFields& style);
v1::Observation ToProto(const Observation& observation, const std::optional<Calendar>& calendar);

}  // namespace whenabouts
