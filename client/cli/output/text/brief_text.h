#pragma once

#include <string>
#include <vector>

#include "client/cli/output/table.h"
#include "whenabouts/v1/service.pb.h"

// Cells for tables of models, jobs and monitors. Thread-safe.
namespace whenabouts::cli {

// What holds under every timing, rounded outwards, such as "2.08% to 5.38%". Empty without bounds.
std::string BriefBounds(const v1::Question& question, const v1::Update& update);
// Such as "ABOVE". Empty without a threshold.
std::string VerdictWord(const v1::Update& update);
// Why the bounds are wider than was asked for, such as "time limit" or "refining"; or empty.
std::string Caveat(const v1::Update& update);

// One row for each part of the question that was given.
void AppendQuestionRows(const v1::Question& question, std::vector<Row>& rows);

// Such as "2026-03-05 14:30 UTC".
std::string UtcText(const google::protobuf::Timestamp& time);
// "time limit" for "STOP_REASON_TIME_LIMIT".
std::string EnumWords(const std::string& name, const std::string& prefix);

}  // namespace whenabouts::cli
