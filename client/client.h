#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "whenabouts/v1/service.pb.h"

// The C++ client: one interface to a server over gRPC, or to a service *in process*. An *outage* is
// the time from a failed attempt until a call gets through again. The client repeats what is safe
// to repeat, and *splices* the streams of a watch that reconnects into one (watch_splicer.h). A
// change is *in doubt* if it may have been made though its answer was lost.
namespace whenabouts {

// How to reach a server. A plain value.
struct ConnectionOptions {
  // Sent as a bearer token, unless it is empty. No error quotes it.
  std::string token;
  // Each of the three PEM texts implies it.
  bool tls = false;
  // The authorities to trust instead of the system's.
  std::string ca_pem;
  // For a server that wants to know its clients. Give both or neither.
  std::string certificate_pem;
  std::string key_pem;
  // How long to repeat a call that does not stream, after it first met UNAVAILABLE or CONFLICT.
  std::chrono::milliseconds retry_time = std::chrono::seconds(10);
  // Called on a call's own thread: with the error when it begins to try again, and with OK when it
  // has got through.
  std::function<void(const absl::Status&)> on_outage;
  // A watch that has been silent for this long is opened anew, unnoticed. If that stays silent for
  // as long, it is an outage. Pings cannot tell, since a proxy answers them for a server that
  // hangs.
  std::chrono::milliseconds silence_time = std::chrono::seconds(20);
};

// Blocking calls to the service of service.proto, on a server or in this process. Thread-safe.
//
// A stop request, from any thread, ends a call and frees its worker. ReasonOf, in
// server/api/errors.h, gives an error's stable reason.
class Client {
 public:
  using Listener = std::function<void(const v1::AnalyzeResponse&)>;

  // Talks to whenaboutsd at HOST:PORT. It connects when a call needs it, and never through a proxy.
  // A change without a `request_id` gets a fresh one, so that repeating it is safe; an error that
  // leaves the change in doubt gives that id. Until the server has been reached once, a call that
  // cannot connect fails at once.
  static std::unique_ptr<Client> Connect(const std::string& address,
                                         const ConnectionOptions& options = {});
  // Runs a service of its own, which has no store: it does all that needs only definitions.
  static std::unique_ptr<Client> InProcess();

  virtual ~Client() = default;

  absl::StatusOr<v1::CreateModelResponse> CreateModel(const v1::CreateModelRequest& request,
                                                      const std::stop_token& stop = {}) {
    return Unary<v1::CreateModelResponse>(request, stop);
  }
  absl::StatusOr<v1::GetModelResponse> GetModel(const v1::GetModelRequest& request,
                                                const std::stop_token& stop = {}) {
    return Unary<v1::GetModelResponse>(request, stop);
  }
  absl::StatusOr<v1::ListModelsResponse> ListModels(const v1::ListModelsRequest& request,
                                                    const std::stop_token& stop = {}) {
    return Unary<v1::ListModelsResponse>(request, stop);
  }
  absl::StatusOr<v1::DeleteModelResponse> DeleteModel(const v1::DeleteModelRequest& request,
                                                      const std::stop_token& stop = {}) {
    return Unary<v1::DeleteModelResponse>(request, stop);
  }
  absl::StatusOr<v1::InspectModelResponse> InspectModel(const v1::InspectModelRequest& request,
                                                        const std::stop_token& stop = {}) {
    return Unary<v1::InspectModelResponse>(request, stop);
  }
  absl::StatusOr<v1::InspectLogResponse> InspectLog(const v1::InspectLogRequest& request,
                                                    const std::stop_token& stop = {}) {
    return Unary<v1::InspectLogResponse>(request, stop);
  }
  absl::StatusOr<v1::DraftModelResponse> DraftModel(const v1::DraftModelRequest& request,
                                                    const std::stop_token& stop = {}) {
    return Unary<v1::DraftModelResponse>(request, stop);
  }
  absl::StatusOr<v1::SubmitJobResponse> SubmitJob(const v1::SubmitJobRequest& request,
                                                  const std::stop_token& stop = {}) {
    return Unary<v1::SubmitJobResponse>(request, stop);
  }
  absl::StatusOr<v1::GetJobResponse> GetJob(const v1::GetJobRequest& request,
                                            const std::stop_token& stop = {}) {
    return Unary<v1::GetJobResponse>(request, stop);
  }
  absl::StatusOr<v1::ListJobsResponse> ListJobs(const v1::ListJobsRequest& request,
                                                const std::stop_token& stop = {}) {
    return Unary<v1::ListJobsResponse>(request, stop);
  }
  absl::StatusOr<v1::CancelJobResponse> CancelJob(const v1::CancelJobRequest& request,
                                                  const std::stop_token& stop = {}) {
    return Unary<v1::CancelJobResponse>(request, stop);
  }
  absl::StatusOr<v1::CreateMonitorResponse> CreateMonitor(const v1::CreateMonitorRequest& request,
                                                          const std::stop_token& stop = {}) {
    return Unary<v1::CreateMonitorResponse>(request, stop);
  }
  absl::StatusOr<v1::GetMonitorResponse> GetMonitor(const v1::GetMonitorRequest& request,
                                                    const std::stop_token& stop = {}) {
    return Unary<v1::GetMonitorResponse>(request, stop);
  }
  absl::StatusOr<v1::ListMonitorsResponse> ListMonitors(const v1::ListMonitorsRequest& request,
                                                        const std::stop_token& stop = {}) {
    return Unary<v1::ListMonitorsResponse>(request, stop);
  }
  absl::StatusOr<v1::UpdateMonitorResponse> UpdateMonitor(const v1::UpdateMonitorRequest& request,
                                                          const std::stop_token& stop = {}) {
    return Unary<v1::UpdateMonitorResponse>(request, stop);
  }
  absl::StatusOr<v1::DeleteMonitorResponse> DeleteMonitor(const v1::DeleteMonitorRequest& request,
                                                          const std::stop_token& stop = {}) {
    return Unary<v1::DeleteMonitorResponse>(request, stop);
  }
  absl::StatusOr<v1::ImportMonitorsResponse> ImportMonitors(
      const v1::ImportMonitorsRequest& request, const std::stop_token& stop = {}) {
    return Unary<v1::ImportMonitorsResponse>(request, stop);
  }
  absl::StatusOr<v1::AppendObservationsResponse> AppendObservations(
      const v1::AppendObservationsRequest& request, const std::stop_token& stop = {}) {
    return Unary<v1::AppendObservationsResponse>(request, stop);
  }
  absl::StatusOr<v1::UpdateObservationResponse> UpdateObservation(
      const v1::UpdateObservationRequest& request, const std::stop_token& stop = {}) {
    return Unary<v1::UpdateObservationResponse>(request, stop);
  }
  absl::StatusOr<v1::DeleteObservationResponse> DeleteObservation(
      const v1::DeleteObservationRequest& request, const std::stop_token& stop = {}) {
    return Unary<v1::DeleteObservationResponse>(request, stop);
  }
  absl::StatusOr<v1::ListRevisionsResponse> ListRevisions(const v1::ListRevisionsRequest& request,
                                                          const std::stop_token& stop = {}) {
    return Unary<v1::ListRevisionsResponse>(request, stop);
  }
  absl::StatusOr<v1::GetServerStatusResponse> GetServerStatus(
      const v1::GetServerStatusRequest& request, const std::stop_token& stop = {}) {
    return Unary<v1::GetServerStatusResponse>(request, stop);
  }

  // Calls `listener` on this thread with each message. If there is any, the last has a stop reason,
  // even if the call then fails. A stop request after the first message is a success.
  absl::Status Analyze(const v1::AnalyzeRequest& request, const std::stop_token& stop,
                       const Listener& listener);

  // Calls `listener` on this thread with each message, whose contents it may take. A stop request
  // gives CANCELLED.
  absl::Status AnalyzeFleet(const v1::AnalyzeFleetRequest& request, const std::stop_token& stop,
                            const std::function<void(v1::AnalyzeFleetResponse&)>& listener) {
    v1::AnalyzeFleetResponse response;
    return Invoke(request, stop, response, [&] { listener(response); });
  }

  // Calls `listener` on this thread with each message. If there is any, the last one's fit is no
  // longer running, even if the call then fails. A stop request after the first is a success.
  absl::Status FitModel(const v1::FitModelRequest& request, const std::stop_token& stop,
                        const std::function<void(const v1::FitModelResponse&)>& listener);

  // Calls `listener` on this thread with each message. An import that is cut is repeated, like a
  // call that does not stream; each monitor and each remark still comes once.
  absl::Status StreamImport(const v1::StreamImportRequest& request, const std::stop_token& stop,
                            const std::function<void(const v1::StreamImportResponse&)>& listener);

  // These call `listener` on this thread with each message. They reconnect for as long as it
  // takes, and keep the promises of service.proto as if there had been one stream: bounds never
  // widen within a revision, which has one last update; deletions in between are reported; and
  // `caught_up` comes once. STOP_REASON_SUSPENDED never comes. A stop request gives CANCELLED.
  absl::Status WatchJob(const v1::WatchJobRequest& request, const std::stop_token& stop,
                        const std::function<void(const v1::WatchJobResponse&)>& listener) {
    v1::WatchJobResponse response;
    return Invoke(request, stop, response, [&] { listener(response); });
  }
  absl::Status WatchMonitors(
      const v1::WatchMonitorsRequest& request, const std::stop_token& stop,
      const std::function<void(const v1::WatchMonitorsResponse&)>& listener) {
    v1::WatchMonitorsResponse response;
    return Invoke(request, stop, response, [&] { listener(response); });
  }

 private:
  // Calls the method that takes `request`. Each message goes into `response`, and then `arrived` is
  // called, which may take its contents.
  virtual absl::Status Invoke(const google::protobuf::Message& request, const std::stop_token& stop,
                              google::protobuf::Message& response,
                              const std::function<void()>& arrived) = 0;

  template <typename Response>
  absl::StatusOr<Response> Unary(const google::protobuf::Message& request,
                                 const std::stop_token& stop) {
    Response response;
    if (absl::Status status = Invoke(request, stop, response, [] {}); !status.ok()) return status;
    return response;
  }
};

}  // namespace whenabouts
