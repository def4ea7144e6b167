#pragma once

#include "core/fit/fit.h"
#include "whenabouts/v1/learn.pb.h"

// Turns the core's fits into messages. Thread-safe.
namespace whenabouts {

// Without the constants and the unit of time, which only the request knows.
v1::Fit ToProto(const Fit& fit);
v1::ReportCount ToProto(const ReportCount& count);

}  // namespace whenabouts
