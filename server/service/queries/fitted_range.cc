#include "server/service/queries/fitted_range.h"

#include <algorithm>
#include <chrono>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/analysis/estimated_range.h"
#include "core/base/memory.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

constexpr std::chrono::milliseconds kRangeGrace{500};
constexpr std::size_t kLongestCauseBytes = 300;
constexpr std::size_t kMostDoubtsNamed = 5;

}  // namespace

v1::EstimatedRange NoRangeBecause(const absl::Status& cause) {
  std::string words = WireText(std::string(cause.message()), kLongestCauseBytes);
  if (absl::IsCancelled(cause)) words = "the analysis was interrupted";
  if (absl::IsDeadlineExceeded(cause)) words = "the time limit was reached";
  if (absl::IsResourceExhausted(cause)) words = "it would take too much memory";
  v1::EstimatedRange none;
  none.set_caveat(absl::StrCat("No range could be estimated, because ", words, "."));
  return none;
}

v1::EstimatedRange RangeFromFit(const BuiltModel& model, const Query& query, const Update& update,
                                ModelBuilder& builder, FleetCache* cache, WorkContext context) {
  if (context.deadline) {
    context.deadline = std::max(*context.deadline, std::chrono::steady_clock::now() + kRangeGrace);
  }
  const FittedSource& fitted = *model.fitted;
  const auto varied = [&](std::size_t place) -> absl::StatusOr<std::shared_ptr<const Analyzer>> {
    WHENABOUTS_ASSIGN(const auto analyzer, builder.BuildVaried(fitted, place, context));
    return cache == nullptr ? analyzer : cache->AdoptVaried(*analyzer);
  };
  const auto range = CatchExceptions([&]() -> absl::StatusOr<EstimatedRange> {
    if (fitted.varied.empty()) {
      return absl::FailedPreconditionError("no constant in use has a standard error");
    }
    return EstimateRange(*model.analyzer, fitted.uncertainty, varied, query, update, context);
  });
  const MemoryAccount::Scope unlimited(nullptr);
  v1::EstimatedRange result;
  if (range.ok()) {
    result.set_lower(range->lower);
    result.set_upper(range->upper);
  } else {
    result = NoRangeBecause(range.status());
  }
  if (!fitted.doubtful.empty()) {
    absl::StrAppend(result.mutable_caveat(), range.ok() ? "" : " ", "The fit did not settle ",
                    ListQuoted(fitted.doubtful, kMostDoubtsNamed),
                    range.ok() ? ", and the range leaves that doubt out." : ".");
  }
  return result;
}

}  // namespace whenabouts
