#include <algorithm>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/client.h"
#include "client/connection.h"
#include "client/silence_alarm.h"
#include "client/watch_splicer.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"
#include "proto/support/names.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

std::string FreshRequestId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

// What a proxy makes of a replica that dies in the middle of a call.
bool IsCut(const absl::Status& status) {
  const bool reset = absl::IsInternal(status) && absl::StrContains(status.message(), "RST_STREAM");
  return ReasonOf(status).empty() &&
         (reset || absl::IsUnknown(status) || absl::IsCancelled(status));
}

// What else a proxy, or gRPC itself, makes of a stream that was cut.
bool IsBrokenStream(const absl::Status& status) {
  return ReasonOf(status).empty() &&
         (status.ok() || absl::IsInternal(status) || absl::IsDeadlineExceeded(status));
}

// Without an id, the call changes nothing or can be repeated as it is.
absl::Status InDoubt(const absl::Status& status, const std::string& request_id) {
  if (request_id.empty()) return status;
  const absl::Status explained(
      status.code(), absl::StrCat(status.message(), "; the change may have been made, and is safe ",
                                  "to repeat with the request id ", request_id));
  const std::string reason = ReasonOf(status);
  return reason.empty() ? explained : WithReason(reason, explained);
}

// One call's time between a failure and getting through again. Not thread-safe.
class Outage {
 public:
  Outage(Connection& connection, const ConnectionOptions& options)
      : connection_(connection), options_(options) {}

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
    if (dynamic_cast<const v1::StreamImportRequest*>(&request) != nullptr) {
      return CallWithRetries(request, "", stop, response, arrived);
    }
    // An analysis ends with its connection.
    if (MethodOf(*request.GetDescriptor()).server_streaming()) {
      return connection_.Call(request, stop, response, arrived);
    }
    const auto* const id = request.GetDescriptor()->FindFieldByName("request_id");
    if (id == nullptr) return CallWithRetries(request, "", stop, response);
    if (const std::string given = request.GetReflection()->GetString(request, id); !given.empty()) {
      return CallWithRetries(request, given, stop, response);
    }
    const std::string fresh_id = FreshRequestId();
    const std::unique_ptr<Message> identified(request.New());
    identified->CopyFrom(request);
    identified->GetReflection()->SetString(identified.get(), id, fresh_id);
    return CallWithRetries(*identified, fresh_id, stop, response);
  }

  bool IsAway(const absl::Status& status) const {
    return (absl::IsUnavailable(status) || IsCut(status)) && connection_.was_reached();
  }

  // For a method that always answers.
  absl::Status CallOnce(const Message& request, const std::stop_token& stop, Message& response,
                        const std::function<void()>& arrived) {
    bool answered = false;
    absl::Status status = connection_.Call(request, stop, response, [&] {
      answered = true;
      if (arrived) arrived();
    });
    return status.ok() && !answered ? absl::UnknownError("the answer is missing or unreadable")
                                    : status;
  }

  // An import, and every method that does not stream, is safe to repeat, given its request id.
  absl::Status CallWithRetries(const Message& request, const std::string& request_id,
                               const std::stop_token& stop, Message& response,
                               const std::function<void()>& arrived = nullptr) {
    const bool deletes = dynamic_cast<const v1::DeleteModelRequest*>(&request) != nullptr ||
                         dynamic_cast<const v1::DeleteMonitorRequest*>(&request) != nullptr;
    Outage outage(connection_, options_);
    bool in_doubt = false;  // An attempt may have worked, and its answer have been lost.
    while (true) {
      absl::Status status = CallOnce(request, stop, response, arrived);
      if (deletes && in_doubt && absl::IsNotFound(status)) status = absl::OkStatus();
      in_doubt = in_doubt || IsAway(status);
      const std::string reason = ReasonOf(status);
      // BUSY does not tell what became of the earlier attempt.
      if (!IsAway(status) && reason != "CONFLICT" && !(in_doubt && reason == "BUSY")) {
        if (status.ok()) outage.End();
        return status;
      }
      if (stop.stop_requested() || outage.length() < options_.retry_time) {
        if (outage.WaitAfter(status, stop)) continue;
        status = absl::CancelledError("cancelled");
      } else if (IsCut(status)) {
        status = absl::UnavailableError(status.message());
      }
      return in_doubt ? InDoubt(status, request_id) : status;
    }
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
    Outage outage(connection_, options_);
    bool has_run = false;
    while (true) {
      std::stop_source leave;
      const std::stop_callback on_stop(stop, [&leave] { leave.request_stop(); });
      SilenceAlarm alarm(options_.silence_time, leave);
      splicer.BeginStream();
      typename Splicer::Response received;
      bool answered = false;
      absl::Status status = connection_.Call(request, leave.get_token(), received, [&] {
        has_run = answered = true;
        outage.End();
        if (!splicer.IsOver()) pass_on(splicer.Splice(std::exchange(received, {})));
        // The server would go on with the monitor that has taken the name.
        if (splicer.IsOver() && !end.ok()) leave.request_stop();
        alarm.Hear();
      });
      if (splicer.IsOver()) return end;
      if (alarm.has_rung() && absl::IsCancelled(status) && !stop.stop_requested()) {
        // Every stream begins with the present state, so a new one tells quiet from hung.
        if (answered) continue;
        status = connection_.Unanswered();
      }
      if (absl::IsNotFound(status)) pass_on(splicer.SpliceNotFound());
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
