#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "server/service/common/response_channel.h"
#include "server/service/common/workers.h"
#include "server/service/queries/query_runner.h"

// The shapes that a call can have. None blocks, and all are thread-safe.
namespace whenabouts {

ResponseStream StartUnary(Workers& workers, Lane lane, std::stop_token stop,
                          std::function<absl::StatusOr<MessagePtr>(const WorkContext&)> work);

// `work` sends its messages through the channel: by Append if none may be missed, or by Publish.
ResponseStream StartStream(Workers& workers, Lane lane, std::stop_token stop,
                           std::function<absl::Status(const WorkContext&, ResponseChannel&)> work);

ResponseStream StartAnalysis(Workers& workers, const QueryRunner& runner,
                             std::shared_ptr<const v1::AnalyzeRequest> request,
                             std::stop_token stop);

// Responds as `call` does, once that response has a job that has ended or a monitor that is
// answered. Until then it waits on `watch`, and holds no thread.
ResponseStream OnceSettled(std::function<ResponseStream()> call,
                           std::function<ResponseStream()> watch);

}  // namespace whenabouts
