#pragma once

#include "server/service/common/storage.h"
#include "server/service/queries/query_runner.h"

namespace whenabouts {

// A plain value.
struct ImportReading {
  LogReading log;
  v1::LogFormat format;  // With which it was read, as monitors remember it.
};

// Reads an import's log with the request's format, completed by what the log's monitors remember.
// Which those are shows only once the log is read, so it tries each format that a monitor of this
// model and prefix has. It blocks, and is thread-safe.
absl::StatusOr<ImportReading> ReadForImport(const v1::ImportMonitorsRequest& request,
                                            const TimeOptions& time, const QueryRunner& runner,
                                            const Storage& storage, const WorkContext& context);

}  // namespace whenabouts
