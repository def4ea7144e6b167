#pragma once

#include <string>

#include "whenabouts/v1/fleet.pb.h"

// A fleet's answers for a person or a spreadsheet. Bounds are rounded outwards. Thread-safe.
namespace whenabouts::cli {

// By the highest value that is possible, and then by name. Assets without an answer come last.
void SortWorstFirst(v1::AnalyzeFleetResponse& fleet);
// By the time to act by. Equals keep their order, and assets without an answer come last.
void SortSoonestDueFirst(v1::AnalyzeFleetResponse& fleet);

std::string FleetText(const v1::Question& question, const v1::AnalyzeFleetResponse& fleet);
// docs/cli.md lists the columns, on which programs rely.
std::string FleetCsv(const v1::Question& question, const v1::AnalyzeFleetResponse& fleet);

}  // namespace whenabouts::cli
