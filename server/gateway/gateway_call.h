#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <stop_token>
#include <string>

#include "server/gateway/gateway.h"

namespace whenabouts {

// One call on either transport: its admission, its work, its metrics and its lines in the log.
// Only Stop may be called while another method runs. `gateway` must outlive it.
class GatewayCall {
 public:
  GatewayCall(Gateway& gateway, const google::protobuf::MethodDescriptor& method,
              ApiTransport transport, Caller caller);
  // Stops the work. A call that was not finished counts as cancelled.
  ~GatewayCall();

  // Before the request is read.
  absl::Status Admit();
  ResponseStream Start(MessagePtr request);
  // Every reply goes through this. It becomes an error if the token has since been revoked.
  absl::StatusOr<MessagePtr> CheckReply(absl::StatusOr<MessagePtr> response);
  // Only the first counts.
  void Finish(const absl::Status& status);

  // An outstanding reply may run before this returns, and may destroy the call.
  void Stop() const { std::stop_source(stop_).request_stop(); }

  const google::protobuf::MethodDescriptor& method() const { return method_; }

 private:
  double Seconds() const;
  void RecordDurationOnce();
  LogEvent Event(LogEvent::Level level, const char* message) const;

  Gateway& gateway_;
  const google::protobuf::MethodDescriptor& method_;
  const ApiTransport transport_;
  const Caller caller_;
  const std::uint64_t id_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::string token_name_;
  std::string resource_name_;
  std::uint64_t token_changes_ = 0;
  bool timed_ = false;
  bool finished_ = false;
  std::stop_source stop_;
};

}  // namespace whenabouts
