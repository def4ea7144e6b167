#include "server/service/calls.h"

#include <algorithm>
#include <utility>

#include "proto/support/updates.h"
#include "server/service/messages/log_messages.h"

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

MessagePtr AnalyzeResponseOf(const TimedUpdate& update, const ParsedQuery& parsed, bool first) {
  auto response = std::make_shared<v1::AnalyzeResponse>();
  *response->mutable_update() = ToProto(update, UpdateFields::Of(parsed));
  if (!first) return response;
  *response->mutable_remarks() = ToProto(parsed.remarks);
  for (const Observation& observation : parsed.query.evidence) {
    *response->add_observations() = ToProto(observation, parsed.time.calendar);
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

ResponseStream StartStream(Workers& workers, Lane lane, std::stop_token stop,
                           std::function<absl::Status(const WorkContext&, ResponseChannel&)> work) {
  const auto channel = std::make_shared<ResponseChannel>();
  workers.Start(
      lane, std::move(stop),
      [channel, work = std::move(work)](const WorkContext& context) {
        return work(context, *channel);
      },
      [channel](absl::Status end) { channel->Close(std::move(end)); });
  return channel->stream();
}

ResponseStream StartAnalysis(Workers& workers, const QueryRunner& runner,
                             std::shared_ptr<const v1::AnalyzeRequest> request,
                             std::stop_token stop) {
  const auto channel = std::make_shared<ResponseChannel>();
  auto analyze = [&runner, request = std::move(request), channel,
                  received = std::chrono::steady_clock::now()](const WorkContext& context) {
    WHENABOUTS_ASSIGN(const ModelReference reference, ModelReference::Of(*request));
    WHENABOUTS_ASSIGN(ParsedQuery read, ParseQuery(request->question()));
    // Before the model, so that a mistake in the log does not wait for a long build.
    WHENABOUTS_ASSIGN(read, runner.Read(reference, request->evidence(), std::move(read), context));
    WHENABOUTS_ASSIGN(const BuiltModel model, runner.Prepare(reference, read, context));
    const auto parsed = std::make_shared<const ParsedQuery>(std::move(read));
    bool published = false;
    const absl::Status status = runner.Run(
        model, *parsed, received, context, [&](std::shared_ptr<const TimedUpdate> update) {
          channel->Publish(
              [update = std::move(update), parsed, first = !std::exchange(published, true)] {
                return AnalyzeResponseOf(*update, *parsed, first);
              });
        });
    return published ? status : parsed->remarks.WithWarnings(status);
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
