#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/server_callback.h>

#include <stop_token>

#include "server/api/endpoint.h"
#include "server/rpc/call_log.h"

namespace whenabouts {

// The life of one gRPC call, of any method. It deletes itself when gRPC is done with it.
//
// On the wire every method is a stream both ways, and served so, a call can be refused before its
// request is read. It asks for a response only once the one before is written, so a slow reader
// skips updates. A cancel, a passed deadline or a lost connection becomes a stop request.
class Reactor final : public grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer> {
 public:
  Reactor(Endpoint& endpoint, const google::protobuf::MethodDescriptor& method,
          const grpc::CallbackServerContext& context);

  void OnReadDone(bool read) override;
  void OnWriteDone(bool written) override;
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override;

 private:
  // The reactor may be gone when these return.
  void WriteNext();
  void End(const absl::Status& status);

  Endpoint& endpoint_;
  const google::protobuf::MethodDescriptor& method_;
  CallLog log_;
  std::stop_source stop_;
  ResponseStream next_;
  grpc::ByteBuffer buffer_;
};

}  // namespace whenabouts
