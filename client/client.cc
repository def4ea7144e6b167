#include "client/client.h"

#include <chrono>
#include <set>
#include <utility>

#include "proto/support/fit.h"

namespace whenabouts {

absl::Status Client::Analyze(const v1::AnalyzeRequest& request, const std::stop_token& stop,
                             const Listener& listener) {
  using Clock = std::chrono::steady_clock;
  v1::AnalyzeResponse last;
  Clock::time_point arrival;
  v1::AnalyzeResponse response;
  absl::Status status = Invoke(request, stop, response, [&] {
    arrival = Clock::now();
    listener(response);
    last.mutable_update()->Swap(response.mutable_update());
  });
  if (!last.has_update()) return status;

  // A cancelled or broken call cannot carry the server's last update, but its bounds still hold.
  v1::Update& update = *last.mutable_update();
  if (update.stop_reason() == v1::STOP_REASON_UNSPECIFIED) {
    const std::chrono::duration<double> since = Clock::now() - arrival;
    update.set_elapsed_seconds(update.elapsed_seconds() + since.count());
    update.set_stop_reason(v1::STOP_REASON_CANCELLED);
    listener(last);
  }
  if (absl::IsCancelled(status) && stop.stop_requested()) return absl::OkStatus();
  return status;
}

absl::Status Client::FitModel(const v1::FitModelRequest& request, const std::stop_token& stop,
                              const std::function<void(const v1::FitModelResponse&)>& listener) {
  v1::FitModelResponse last;
  v1::FitModelResponse response;
  absl::Status status = Invoke(request, stop, response, [&] {
    listener(response);
    last.Swap(&response);
  });
  if (!last.has_fit()) return status;
  // As in Analyze.
  if (!IsFinal(last.fit())) {
    last.mutable_fit()->set_state(v1::FIT_STATE_CANCELLED);
    listener(last);
  }
  return absl::IsCancelled(status) && stop.stop_requested() ? absl::OkStatus() : status;
}

absl::Status Client::StreamImport(
    const v1::StreamImportRequest& request, const std::stop_token& stop,
    const std::function<void(const v1::StreamImportResponse&)>& listener) {
  std::set<std::string> told_monitors;
  bool told_remarks = false;
  v1::StreamImportResponse response;
  return Invoke(request, stop, response, [&] {
    google::protobuf::RepeatedPtrField<v1::ImportedMonitor> monitors;
    monitors.Swap(response.mutable_monitors());
    for (v1::ImportedMonitor& monitor : monitors) {
      if (told_monitors.insert(monitor.name()).second) response.add_monitors()->Swap(&monitor);
    }
    if (!response.remarks().empty() && std::exchange(told_remarks, true)) response.clear_remarks();
    listener(response);
  });
}

}  // namespace whenabouts
