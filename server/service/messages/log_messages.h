#pragma once

#include "absl/status/statusor.h"
#include "core/evidence/read_log.h"
#include "whenabouts/v1/evidence.pb.h"
#include "whenabouts/v1/log.pb.h"

// Between the messages of log.proto and the core's values. Thread-safe.
namespace whenabouts {

using RemarkList = google::protobuf::RepeatedPtrField<v1::Remark>;

// It reads the legend's file.
absl::StatusOr<LogFormat> LogFormatOf(const v1::LogFormat& format);
// As a monitor remembers it: with the legend's file read, and without sheets, which are one file's.
absl::StatusOr<v1::LogFormat> RememberedForm(const v1::LogFormat& format);

// For evidence that must have a log. The options have no model yet.
absl::StatusOr<LogOptions> LogOptionsOf(const v1::Evidence& evidence, const TimeOptions& time);
absl::StatusOr<LogReading> UnderstandLogOf(const v1::Evidence& evidence, const LogOptions& options,
                                           AssetCount count, const WorkContext& context);

v1::Column ToProto(const Column& column);
v1::LegendEntry ToProto(const LegendEntry& entry);
RemarkList ToProto(const Remarks& remarks);

// OK unless there are problems. Otherwise they are the message, under the reason that fits them.
absl::Status RefusalOf(const Remarks& remarks);

}  // namespace whenabouts
