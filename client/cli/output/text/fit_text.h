#pragma once

#include <string>

#include "client/cli/output/text/summary.h"
#include "whenabouts/v1/learn.pb.h"

// Fits for a person, and the ranges that come from them. All of it is an estimate. Thread-safe.
namespace whenabouts::cli {

// One line about a fit that is running.
std::string FitProgressText(const v1::FitModelResponse& response);

// The last response, without its remarks.
std::string FitText(const v1::FitModelResponse& response);

// Why a fit that has ended is not to be relied on, and what would help. Empty if it has converged.
std::string ShortfallText(const v1::Fit& fit);

// Such as "about 12.1% to 17.3%". Empty if there is no range.
std::string BriefRange(const v1::EstimatedRange& range, Scale scale);

// A paragraph to follow the bounds. Empty unless the model has a fit.
std::string RangeText(const AskedQuestion& asked, const v1::Update& update);

}  // namespace whenabouts::cli
