#pragma once

#include <string>

#include "whenabouts/v1/fleet.pb.h"

// Logs and their assets for a person. Thread-safe.
namespace whenabouts::cli {

// As --column names it, such as "asset". Empty for a column that was not read.
std::string RoleName(v1::ColumnRole role);
// Such as "load=0.8, size=3".
std::string ConstantsText(const google::protobuf::Map<std::string, std::string>& constants);
// Such as "asset=Pump, time=Seen; a legend of 4 codes".
std::string FormatText(const v1::LogFormat& format);
// The asset's name, and under it each line of the message, all indented.
std::string FailureText(const std::string& asset, const v1::Failure& failure);

// The columns and the observations, without the remarks. Places lose the name of the `file`. With
// `model_times`, those stand beside any dates.
std::string LogText(const v1::InspectLogResponse& log, const std::string& file, bool model_times);

}  // namespace whenabouts::cli
