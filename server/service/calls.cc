#include "server/service/calls.h"

#include <algorithm>
#include <utility>

#include "server/api/updates.h"

namespace whenabouts {
namespace {

bool IsSettled(const google::protobuf::Message& message) {
  if (const auto* got = dynamic_cast<const v1::GetMonitorResponse*>(&message)) {
    return IsAnswered(got->monitor());
  }
  if (const auto* watched = dynamic_cast<const v1::WatchMonitorsResponse*>(&message)) {
    return std::ranges::any_of(watched->monitors(), IsAnswered);
  }
  const auto* const cancelled = dynamic_cast<const v1::CancelJobResponse*>(&message);
  return cancelled != nullptr && HasEnded(cancelled->job());
}

// The outstanding reply keeps it alive.
struct Waiter : std::enable_shared_from_this<Waiter> {
  void Call() {
    call()([self = shared_from_this()](absl::StatusOr<MessagePtr> response) {
      if (!response.ok() || IsSettled(**response))
        return self->channel->Answer(std::move(response));
      self->Watch(self->watch());
    });
  }

  void Watch(const ResponseStream& changes) {
    changes([self = shared_from_this(), changes](const absl::StatusOr<MessagePtr>& change) {
      if (!change.ok()) return self->channel->Answer(change.status());
      // A job's watch ends with the job.
      if (*change == nullptr || IsSettled(**change)) return self->Call();
      self->Watch(changes);
    });
  }

  std::function<ResponseStream()> call;
  std::function<ResponseStream()> watch;
  std::shared_ptr<ResponseChannel> channel = std::make_shared<ResponseChannel>();
};

MessagePtr AnalyzeResponseOf(const Report& report, const Inquiry& inquiry, bool first) {
  auto response = std::make_shared<v1::AnalyzeResponse>();
  *response->mutable_update() = ToProto(report, ReportStyle::Of(inquiry));
  if (!first) return response;
  for (const Observation& observation : inquiry.query.evidence) {
    *response->add_observations() = ToProto(observation, inquiry.time.calendar);
  }
  return response;
}

}  // namespace

ResponseStream StartUnary(Workers& workers, Lane lane, std::stop_token stop,
                          std::function<absl::StatusOr<MessagePtr>(const WorkContext&)> work) {
  const auto channel = std::make_shared<ResponseChannel>();
  const auto response = std::make_shared<MessagePtr>();
  workers.Start(
      lane, std::move(stop),
      [response, work = std::move(work)](const WorkContext& context) {
        WHENABOUTS_ASSIGN(*response, work(context));
        return absl::OkStatus();
      },
      [channel, response](absl::Status status) {
        status.ok() ? channel->Answer(*response) : channel->Answer(std::move(status));
      });
  return channel->stream();
}

ResponseStream StartAnalysis(Workers& workers, const Analyst& analyst,
                             std::shared_ptr<const v1::AnalyzeRequest> request,
                             std::stop_token stop) {
  const auto channel = std::make_shared<ResponseChannel>();
  auto analyze = [&analyst, request = std::move(request), channel,
                  received = std::chrono::steady_clock::now()](const WorkContext& context) {
    // Before the model, so that a mistake in the log does not wait for a long build.
    WHENABOUTS_ASSIGN(Inquiry read, analyst.Read(*request));
    const auto inquiry = std::make_shared<const Inquiry>(std::move(read));
    WHENABOUTS_ASSIGN(const BuiltModel model, analyst.ModelOf(*request, *inquiry, context));
    bool published = false;
    return analyst.Run(
        model, *inquiry, received, context, [&](std::shared_ptr<const Report> report) {
          channel->Publish(
              [report = std::move(report), inquiry, first = !std::exchange(published, true)] {
                return AnalyzeResponseOf(*report, *inquiry, first);
              });
        });
  };
  workers.Start(Lane::kAnalysis, std::move(stop), std::move(analyze),
                [channel](absl::Status end) { channel->Close(std::move(end)); });
  return channel->stream();
}

ResponseStream OnceSettled(std::function<ResponseStream()> call,
                           std::function<ResponseStream()> watch) {
  const auto waiter = std::make_shared<Waiter>();
  waiter->call = std::move(call);
  waiter->watch = std::move(watch);
  waiter->Call();
  return waiter->channel->stream();
}

}  // namespace whenabouts
