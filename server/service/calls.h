#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "server/service/analysis.h"
#include "server/service/response_channel.h"
#include "server/service/workers.h"

// The shapes that a call can have. None blocks, and all are thread-safe.
namespace whenabouts {

ResponseStream StartUnary(Workers& workers, Lane lane, std::stop_token stop,
                          std::function<absl::StatusOr<MessagePtr>(const WorkContext&)> work);

ResponseStream StartAnalysis(Workers& workers, const Analyst& analyst,
                             std::shared_ptr<const v1::AnalyzeRequest> request,
                             std::stop_token stop);

// Responds as `call` does, once that response has a job that has ended or a monitor that is
// answered. Until then it waits on `watch`, and holds no thread.
ResponseStream OnceSettled(std::function<ResponseStream()> call,
                           std::function<ResponseStream()> watch);

}  // namespace whenabouts
