#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "client/client.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace whenabouts {

// The gRPC channel to one server, which reconnects by itself. Thread-safe.
class Connection {
 public:
  // A mistake in the options fails every call.
  Connection(std::string address, const ConnectionOptions& options);

  // One attempt at Client::Invoke.
  absl::Status Call(const google::protobuf::Message& request, const std::stop_token& stop,
                    google::protobuf::Message& response, const std::function<void()>& arrived);

  // Waits, and meanwhile lets the channel reconnect. A stop request cuts it short.
  void Pause(std::chrono::milliseconds time, const std::stop_token& stop);

  // The error for a call that was given up because nothing came.
  absl::Status Unanswered() const;

  // Whether it has ever been established.
  bool was_reached() const { return was_reached_; }

 private:
  void AwaitAttemptToConnect(const std::stop_token& stop);
  absl::Status Explain(const absl::Status& status) const;

  const std::string address_;
  const std::string token_;
  const bool tls_;
  const absl::Status mistake_;
  const std::shared_ptr<grpc::Channel> channel_;  // Null if the options are invalid.
  std::atomic<bool> was_reached_ = false;
};

}  // namespace whenabouts
