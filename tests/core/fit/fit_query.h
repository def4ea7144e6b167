#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/fit/fit.h"

namespace whenabouts::testing {

inline Observation RowAt(double time, std::string observed, std::string action = "") {
  return {{{time, time}}, std::move(observed), "", std::move(action)};
}

inline Observation RowIn(double from, double to, std::string observed, std::string action = "") {
  return {{{from, to}}, std::move(observed), "", std::move(action)};
}

inline FitQuery QueryToFit(std::string model, const std::vector<std::string>& parameters,
                           const std::vector<Evidence>& assets) {
  FitQuery query{.source = {{{"model", std::move(model)}}}};
  for (const std::string& name : parameters) query.parameters.push_back({name});
  for (const Evidence& evidence : assets) query.assets.push_back({CheckEvidence(evidence).value()});
  return query;
}

}  // namespace whenabouts::testing
