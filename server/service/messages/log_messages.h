#pragma once

#include "absl/status/statusor.h"
#include "core/evidence/read_log.h"
#include "whenabouts/v1/log.pb.h"

// Between the messages of log.proto and the core's values. Thread-safe.
namespace whenabouts {

using RemarkList = google::protobuf::RepeatedPtrField<v1::Remark>;

// It reads the legend's file.
absl::StatusOr<LogFormat> LogFormatOf(const v1::LogFormat& format);
// As a monitor remembers it: with the legend's file read, and without sheets, which are one file's.
absl::StatusOr<v1::LogFormat> RememberedForm(const v1::LogFormat& format);

v1::Column ToProto(const Column& column);
RemarkList ToProto(const Remarks& remarks);

// OK unless there are problems. Otherwise they are the message, under the reason that fits them.
absl::Status RefusalOf(const Remarks& remarks);

}  // namespace whenabouts
