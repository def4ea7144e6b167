#pragma once

#include <grpcpp/alarm.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <atomic>
#include <memory>

#include "server/gateway/gateway_call.h"
#include "server/rpc/open_calls.h"

namespace whenabouts {

// The life of one gRPC call, of any method. It deletes itself when gRPC is done with it.
//
// On the wire every method is a stream both ways, and served so, a call can be refused before its
// request is read. It asks for a response only once the one before is written, so a slow reader
// skips updates. A cancel, a passed deadline or a lost connection becomes a stop request.
class Reactor final : public grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer> {
 public:
  Reactor(Gateway& gateway, OpenCalls& open_calls, const google::protobuf::MethodDescriptor& method,
          grpc::CallbackServerContext& context);

  void OnReadDone(bool read) override;
  void OnWriteDone(bool written) override;
  void OnCancel() override { call_.Stop(); }
  void OnDone() override;

 private:
  // The reactor may be gone when these return.
  void ReadRequest();
  void EndWithoutRequest();
  void WriteNext();
  void End(const absl::Status& status);
  void SendEnd(const absl::Status& status);

  const Gateway& gateway_;
  OpenCalls& open_calls_;
  grpc::CallbackServerContext& context_;
  bool lacks_request_ = false;
  ResponseStream next_;
  GatewayCall call_;
  grpc::ByteBuffer buffer_;
  // Of the read and the alarm, the one that sets this goes on with the call.
  const std::shared_ptr<std::atomic<bool>> decided_ = std::make_shared<std::atomic<bool>>(false);
  grpc::Alarm alarm_;
};

}  // namespace whenabouts
