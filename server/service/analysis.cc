#include "server/service/analysis.h"

#include <algorithm>
#include <utility>

#include "core/base/memory.h"
#include "server/service/deadline.h"

namespace whenabouts {

absl::StatusOr<Inquiry> Analyst::Read(const v1::AnalyzeRequest& request) const {
  WHENABOUTS_TRY(CheckSubject(request));
  WHENABOUTS_ASSIGN(Inquiry inquiry, InquiryOf(request.question()));
  WHENABOUTS_ASSIGN(inquiry.query.evidence,
                    EvidenceOf(request.evidence(), inquiry.time, options_.max_observations));
  return inquiry;
}

absl::StatusOr<BuiltModel> Analyst::ModelOf(const v1::AnalyzeRequest& subject,
                                            const Inquiry& inquiry,
                                            const WorkContext& context) const {
  return subject.has_model() ? catalog_.Load(subject.model(), context)
                             : builder_.BuildFor(inquiry.query, subject.definition(), context);
}

absl::Status Analyst::Run(const BuiltModel& model, const Inquiry& inquiry,
                          std::chrono::steady_clock::time_point start, WorkContext context,
                          const Listener& listener) const {
  // From when the model is built, so that it always ends in bounds.
  context.deadline =
      DeadlineIn(std::min(absl::Seconds(inquiry.time_limit_seconds), options_.max_time));

  std::shared_ptr<const Report> last;
  const auto publish = [&](const Update& update) {
    // A job that is out of memory must still be able to say how far it came.
    const MemoryAccount::Scope unlimited(nullptr);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    last = std::make_shared<const Report>(update, elapsed.count());
    listener(last);
  };
  const absl::Status status =
      CatchExceptions([&] { return model.analyzer->Analyze(inquiry.query, context, publish); });
  if (status.ok() || last == nullptr) return Blame(Input::kQuestion, status);
  const bool at_limit = absl::IsResourceExhausted(status);
  if (last->update.stop_reason == StopReason::kRunning) {
    const MemoryAccount::Scope unlimited(nullptr);
    Update closing = last->update;
    closing.stop_reason = at_limit ? StopReason::kResourceLimit : StopReason::kCancelled;
    publish(closing);
  }
  return at_limit ? absl::OkStatus() : Blame(Input::kQuestion, status);
}

}  // namespace whenabouts
