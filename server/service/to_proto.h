#pragma once

#include <optional>

#include "server/service/service.h"
#include "whenabouts/v1/service.pb.h"

// Turns the service's values into messages. Thread-safe.
namespace whenabouts {

// The parts of a request that decide which fields its updates have. A plain value.
struct ReportStyle {
  static ReportStyle Of(const AnalysisRequest& request);

  std::optional<Calendar> calendar;
  std::optional<double> at;
  bool logarithms = false;
  bool verdict = false;
};

v1::Model ToProto(const BuiltModel& built);
v1::Model ToProto(const CatalogEntry& entry);
v1::Update ToProto(const Report& report, const ReportStyle& style);
v1::Observation ToProto(const Observation& observation, const ReportStyle& style);

}  // namespace whenabouts
