#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "absl/status/statusor.h"

namespace google::protobuf {
class Message;
class MethodDescriptor;
}  // namespace google::protobuf

namespace whenabouts {

// Immutable, and perhaps shared with other calls.
using MessagePtr = std::shared_ptr<const google::protobuf::Message>;

// Gets a response; or, at the end, null after success and the error after failure. It may run
// before the call that it was passed to returns, or later on any thread. It must neither block nor
// throw.
using Reply = std::function<void(absl::StatusOr<MessagePtr>)>;

// Asks for the next response of a call. One request may be outstanding, and its reply may make the
// next. A method that does not stream is done after its one response, and need not be asked again.
// Dropping the stream frees what the call holds, but only its stop token ends its work.
using ResponseStream = std::function<void(Reply)>;

// The methods of service.proto in terms of its messages, for every transport. Thread-safe.
class Endpoint {
 public:
  virtual ~Endpoint() = default;

  // Starts a call, and neither blocks nor throws. `request` has the method's input type. After a
  // stop request an outstanding reply comes soon, and the stream ends after at most a last update.
  virtual ResponseStream Call(const google::protobuf::MethodDescriptor& method, MessagePtr request,
                              std::stop_token stop) = 0;
};

}  // namespace whenabouts
