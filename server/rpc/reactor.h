#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <optional>
#include <stop_token>
#include <utility>

#include "server/api/api.h"
#include "server/api/error_details.h"
#include "server/rpc/call_log.h"

// The life of one gRPC call. A reactor deletes itself when gRPC is done with it.
namespace whenabouts {

// Turns a cancel, a passed deadline or a lost connection into a stop request.
template <typename GrpcReactor>
class Reactor : public GrpcReactor {
 public:
  Reactor(const char* method, const grpc::CallbackServerContext& context)
      : log_(method, context.peer()) {}

  void OnCancel() override { stop_.request_stop(); }

  void OnDone() override {
    // A call that failed to send its answer may have left its job running.
    stop_.request_stop();
    delete this;
  }

 protected:
  std::stop_token stop() const { return stop_.get_token(); }

  // The reactor may be gone when this returns.
  void End(const absl::Status& status) {
    log_.Finish(status);
    const WireError error = ToWire(status);
    this->Finish({static_cast<grpc::StatusCode>(error.code), error.message, error.details});
  }

 private:
  CallLog log_;
  std::stop_source stop_;
};

class UnaryReactor final : public Reactor<grpc::ServerUnaryReactor> {
 public:
  using Reactor::Reactor;

  template <typename Request, typename Response>
  void Start(const Api& api, const Request& request, Response* response) {
    api.Handle(request, stop(), [this, response](absl::StatusOr<Response> result) {
      if (result.ok()) *response = std::move(*result);
      End(result.status());
    });
  }
};

// Asks for the next update only once the one before is written, so a slow reader skips updates.
class AnalyzeReactor final : public Reactor<grpc::ServerWriteReactor<v1::AnalyzeResponse>> {
 public:
  using Reactor::Reactor;

  void Start(const Api& api, const v1::AnalyzeRequest& request) {
    auto stream = api.Analyze(request, stop());
    if (!stream.ok()) return End(stream.status());
    next_ = *std::move(stream);
    WriteNext();
  }

  void OnWriteDone(bool written) override {
    if (!written) return End(absl::CancelledError("the client is gone"));
    WriteNext();
  }

 private:
  void WriteNext() {
    // A copy, since the call may end and delete this reactor before `next` returns.
    const Api::Stream next = next_;
    next([this](absl::StatusOr<std::optional<v1::AnalyzeResponse>> result) {
      if (!result.ok()) return End(result.status());
      std::optional<v1::AnalyzeResponse>& message = *result;
      if (!message) return End(absl::OkStatus());
      writing_ = *std::move(message);
      StartWrite(&writing_);
    });
  }

  Api::Stream next_;
  v1::AnalyzeResponse writing_;
};

}  // namespace whenabouts
