#pragma once

#include <string>

#include "client/cli/summary.h"

// Results for a person. Thread-safe.
namespace whenabouts::cli {

// The last update for a person: bounds, witnesses, likely states, influence, outlook and verdict,
// and then the closing line.
std::string ResultText(const Topic& topic, const v1::Update& update);

// The bounds and the verdict of an update that is not the last.
std::string OpenResultText(const Topic& topic, const v1::Update& update);

// Such as "1 to 1.5 or 2 to 2.5", or the same with dates.
std::string WindowText(const v1::Observation& observation);

}  // namespace whenabouts::cli
