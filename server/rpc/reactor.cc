#include "server/rpc/reactor.h"

#include <grpcpp/impl/codegen/proto_utils.h>

#include <memory>
#include <utility>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "server/api/error_details.h"
#include "server/api/errors.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;
using Codec = grpc::SerializationTraits<Message>;

}  // namespace

Reactor::Reactor(Endpoint& endpoint, const google::protobuf::MethodDescriptor& method,
                 const grpc::CallbackServerContext& context)
    : endpoint_(endpoint), method_(method), log_(method.name().c_str(), context.peer()) {
  StartRead(&buffer_);
}

void Reactor::OnReadDone(bool read) {
  if (!read) return End(InvalidRequest("the call has no request"));
  const std::shared_ptr<Message> request(google::protobuf::MessageFactory::generated_factory()
                                             ->GetPrototype(method_.input_type())
                                             ->New());
  if (!Codec::Deserialize(&buffer_, request.get()).ok()) {
    return End(InvalidRequest("the request is no valid " + request->GetTypeName()));
  }
  next_ = endpoint_.Call(method_, request, stop_.get_token());
  WriteNext();
}

void Reactor::OnWriteDone(bool written) {
  if (!written) return End(absl::CancelledError("the client is gone"));
  WriteNext();
}

void Reactor::OnDone() {
  // A call that failed to send its answer may have left its work running.
  stop_.request_stop();
  delete this;
}

void Reactor::WriteNext() {
  // A copy, since the call may end and delete this reactor before `next` returns.
  const ResponseStream next = next_;
  next([this](const absl::StatusOr<MessagePtr>& response) {
    if (!response.ok() || *response == nullptr) return End(response.status());
    bool owned = false;
    buffer_.Clear();
    if (!Codec::Serialize(**response, &buffer_, &owned).ok()) {
      return End(LimitExceeded("the response is too large to send"));
    }
    if (method_.server_streaming()) return StartWrite(&buffer_);
    log_.Finish(absl::OkStatus());
    StartWriteAndFinish(&buffer_, {}, grpc::Status::OK);
  });
}

void Reactor::End(const absl::Status& status) {
  log_.Finish(status);
  const WireError error = ToWire(status);
  Finish({static_cast<grpc::StatusCode>(error.code), error.message, error.details});
}

}  // namespace whenabouts
