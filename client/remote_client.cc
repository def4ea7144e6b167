#include <algorithm>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/client.h"
#include "client/connection.h"
#include "client/watch_splicer.h"
#include "server/api/errors.h"
#include "server/api/methods.h"
#include "server/api/names.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

std::string FreshRequestId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

// What a proxy, or gRPC itself, makes of a stream that was cut.
bool IsBrokenStream(const absl::Status& status) {
  return ReasonOf(status).empty() &&
         (status.ok() || absl::IsInternal(status) || absl::IsUnknown(status) ||
          absl::IsCancelled(status) || absl::IsDeadlineExceeded(status));
}

// One call's time between a failure and getting through again. Not thread-safe.
class Outage {
 public:
  Outage(Connection& connection, const ConnectionOptions& options)
      : connection_(connection), options_(options) {}

  bool has_begun() const { return start_.has_value(); }
  std::chrono::steady_clock::duration length() const {
    return start_ ? Clock::now() - *start_ : Clock::duration::zero();
  }

  // Returns false after a stop request.
  bool WaitAfter(const absl::Status& failure, const std::stop_token& stop) {
    if (stop.stop_requested()) return false;
    if (!start_) {
      start_ = Clock::now();
      if (options_.on_outage) options_.on_outage(failure);
    }
    // Only an attempt that lasted starts afresh, so that a flapping server is not hammered.
    if (Clock::now() - last_attempt_ > 2 * kLongestPause) pause_ = kFirstPause;
    // By chance, so that a server's clients do not all come back at once.
    std::random_device random;
    connection_.Pause(pause_ / 2 + std::chrono::milliseconds(random() % (pause_.count() / 2)),
                      stop);
    pause_ = std::min(2 * pause_, kLongestPause);
    last_attempt_ = Clock::now();
    return !stop.stop_requested();
  }

  void End() {
    if (std::exchange(start_, std::nullopt) && options_.on_outage) {
      options_.on_outage(absl::OkStatus());
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kFirstPause{100};
  static constexpr std::chrono::milliseconds kLongestPause{2000};

  Connection& connection_;
  const ConnectionOptions& options_;
  std::optional<Clock::time_point> start_;
  Clock::time_point last_attempt_;
  std::chrono::milliseconds pause_ = kFirstPause;
};

class RemoteClient final : public Client {
 public:
  RemoteClient(const std::string& address, const ConnectionOptions& options)
      : options_(options), connection_(address, options) {}

 private:
  absl::Status Invoke(const Message& request, const std::stop_token& stop, Message& response,
                      const std::function<void()>& arrived) override {
    if (auto* const job = dynamic_cast<v1::WatchJobResponse*>(&response)) {
      return Watch(request, JobSplicer(), absl::OkStatus(), stop, *job, arrived);
    }
    if (const auto* const watch = dynamic_cast<const v1::WatchMonitorsRequest*>(&request)) {
      const bool one = !watch->name().empty();
      return Watch(request, MonitorSplicer(one), one ? NotFound(watch->name()) : absl::OkStatus(),
                   stop, dynamic_cast<v1::WatchMonitorsResponse&>(response), arrived);
    }
    // An analysis ends with its connection.
    if (MethodOf(*request.GetDescriptor()).server_streaming()) {
      return connection_.Call(request, stop, response, arrived);
    }
    const auto* const id = request.GetDescriptor()->FindFieldByName("request_id");
    if (id == nullptr || request.GetReflection()->HasField(request, id)) {
      return Persist(request, "", stop, response);
    }
    const std::string fresh_id = FreshRequestId();
    const std::unique_ptr<Message> identified(request.New());
    identified->CopyFrom(request);
    identified->GetReflection()->SetString(identified.get(), id, fresh_id);
    return Persist(*identified, fresh_id, stop, response);
  }

  bool IsAway(const absl::Status& status) const {
    // A proxy makes UNKNOWN of a replica that dies in the middle of a call.
    const bool cut = absl::IsUnknown(status) && ReasonOf(status).empty();
    return (absl::IsUnavailable(status) || cut) && connection_.was_reached();
  }

  // Every method that does not stream is safe to repeat, given its request id.
  absl::Status Persist(const Message& request, const std::string& fresh_id,
                       const std::stop_token& stop, Message& response) {
    const bool deletes = dynamic_cast<const v1::DeleteModelRequest*>(&request) != nullptr ||
                         dynamic_cast<const v1::DeleteMonitorRequest*>(&request) != nullptr;
    Outage outage(connection_, options_);
    while (true) {
      absl::Status status = connection_.Call(request, stop, response, [] {});
      if (!IsAway(status) && ReasonOf(status) != "CONFLICT") {
        // An earlier attempt may have been the one to delete it.
        if (deletes && outage.has_begun() && absl::IsNotFound(status)) status = absl::OkStatus();
        if (status.ok()) outage.End();
        return status;
      }
      if (outage.length() >= options_.retry_time) {
        return fresh_id.empty() || !IsAway(status) ? status : InDoubt(status, fresh_id);
      }
      if (!outage.WaitAfter(status, stop)) return absl::CancelledError("cancelled");
    }
  }

  static absl::Status InDoubt(const absl::Status& status, const std::string& request_id) {
    const absl::Status explained = absl::UnavailableError(
        absl::StrCat(status.message(), "; the change may have been made, and is safe to repeat ",
                     "with the request id ", request_id));
    const std::string reason = ReasonOf(status);
    return reason.empty() ? explained : WithReason(reason, explained);
  }

  // Returns `end` once the splicer is over.
  template <typename Splicer>
  absl::Status Watch(const Message& request, Splicer splicer, const absl::Status& end,
                     const std::stop_token& stop, typename Splicer::Response& response,
                     const std::function<void()>& arrived) {
    const auto pass_on = [&](std::vector<typename Splicer::Response> responses) {
      for (auto& next : responses) {
        response = std::move(next);
        arrived();
      }
    };
    std::stop_source leave;
    const std::stop_callback on_stop(stop, [&leave] { leave.request_stop(); });
    Outage outage(connection_, options_);
    bool has_run = false;
    while (true) {
      splicer.BeginStream();
      typename Splicer::Response received;
      absl::Status status = connection_.Call(request, leave.get_token(), received, [&] {
        has_run = true;
        outage.End();
        if (!splicer.IsOver()) pass_on(splicer.Splice(received));
        // The server would go on with the monitor that has taken the name.
        if (splicer.IsOver() && !end.ok()) leave.request_stop();
      });
      if (splicer.IsOver()) return end;
      if (absl::IsNotFound(status)) pass_on(splicer.Vanish());
      const bool passing = has_run && (ReasonOf(status) == "BUSY" || IsBrokenStream(status));
      if (!IsAway(status) && !passing) return status;
      const absl::Status failure =
          status.ok() ? absl::UnavailableError("the stream ended early") : status;
      if (!outage.WaitAfter(failure, stop)) return absl::CancelledError("cancelled");
    }
  }

  const ConnectionOptions options_;
  Connection connection_;
};

}  // namespace

std::unique_ptr<Client> Client::Connect(const std::string& address,
                                        const ConnectionOptions& options) {
  return std::make_unique<RemoteClient>(address, options);
}

}  // namespace whenabouts
