#pragma once

#include "absl/status/status.h"
#include "whenabouts/v1/fit.pb.h"

// What clients and servers alike need to know of fits. Thread-safe.
namespace whenabouts {

inline bool IsFinal(const v1::Fit& fit) { return fit.state() != v1::FIT_STATE_RUNNING; }

inline bool HasDoubt(const v1::FittedParameter& parameter) {
  return parameter.doubt() != v1::DOUBT_UNSPECIFIED;
}

// Whether a model may take its constants from `fit`: it has converged, and its numbers agree with
// each other. INVALID_ARGUMENT gives the cause, but no place.
absl::Status CheckFit(const v1::Fit& fit);

}  // namespace whenabouts
