#include "server/rpc/reactor.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "proto/support/error_details.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;
using Codec = grpc::SerializationTraits<Message>;

Caller CallerOf(const grpc::CallbackServerContext& context) {
  Caller caller{absl::StrReplaceAll(context.peer(),
                                    {{"ipv4:", ""}, {"ipv6:", ""}, {"%5B", "["}, {"%5D", "]"}})};
  const auto& metadata = context.client_metadata();
  if (metadata.count("authorization") == 1) {
    const grpc::string_ref value = metadata.find("authorization")->second;
    caller.token_digest = TokenList::DigestIn({value.data(), value.size()});
  }
  // A certificate that does not verify ends the handshake.
  const auto peer = context.auth_context();
  caller.has_certificate =
      peer != nullptr && !peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty();
  return caller;
}

absl::Status NoRequest() { return InvalidRequest("the call has no request"); }

}  // namespace

Reactor::Reactor(Gateway& gateway, OpenCalls& open_calls,
                 const google::protobuf::MethodDescriptor& method,
                 grpc::CallbackServerContext& context)
    : gateway_(gateway),
      open_calls_(open_calls),
      context_(context),
      call_(gateway, method, ApiTransport::kGrpc, CallerOf(context)) {
  absl::Status admitted = call_.Admit();
  if (!open_calls.Add()) {
    admitted.Update(
        Busy(absl::StrCat("the server has its limit of ", open_calls.limit(), " open calls")));
  }
  admitted.ok() ? ReadRequest() : End(admitted);
}

void Reactor::ReadRequest() {
  const absl::Duration timeout = gateway_.options().client_timeout;
  alarm_.Set(absl::ToChronoTime(absl::Now() + timeout),
             [this, decided = decided_, timeout](bool expired) {
               if (!expired || decided->exchange(true)) return;
               End(absl::DeadlineExceededError("the request did not arrive within " +
                                               absl::FormatDuration(timeout)));
             });
  StartRead(&buffer_);
}

void Reactor::OnReadDone(bool read) {
  if (decided_->exchange(true)) return;
  alarm_.Cancel();
  if (!read) return EndWithoutRequest();
  const std::shared_ptr<Message> request = NewRequest(call_.method());
  const absl::Status decoded = gateway_.Decode([&] {
    return Codec::Deserialize(&buffer_, request.get()).ok()
               ? absl::OkStatus()
               : InvalidRequest("the request is no valid " + request->GetTypeName());
  });
  if (!decoded.ok()) return End(decoded);
  next_ = call_.Start(request);
  WriteNext();
}

void Reactor::EndWithoutRequest() {
  if (grpc_call_failed_before_recv_message(context_.c_call()) != 0) {
    return End(absl::CancelledError("the call broke off before its request had arrived"));
  }
  // Either the client sent none, or gRPC has refused it and told the client so itself. Only OnDone
  // can tell these apart: after a refusal, the call counts as cancelled.
  lacks_request_ = true;
  SendEnd(NoRequest());
}

void Reactor::OnWriteDone(bool written) {
  if (!written) return End(absl::CancelledError("the client is gone"));
  WriteNext();
}

void Reactor::OnDone() {
  if (lacks_request_) {
    const std::string refusal = absl::StrCat(gateway_.TooLarge().message(), ", or is compressed");
    call_.Finish(context_.IsCancelled() ? LimitExceeded(refusal) : NoRequest());
  }
  OpenCalls& open_calls = open_calls_;
  delete this;
  open_calls.Remove();
}

void Reactor::WriteNext() {
  // A copy, since the call may end and delete this reactor before `next` returns.
  const ResponseStream next = next_;
  next([this](absl::StatusOr<MessagePtr> reply) {
    const absl::StatusOr<MessagePtr> response = call_.CheckReply(std::move(reply));
    if (!response.ok() || *response == nullptr) return End(response.status());
    bool owned = false;
    buffer_.Clear();
    if (!Codec::Serialize(**response, &buffer_, &owned).ok()) {
      return End(LimitExceeded("the response is too large to send"));
    }
    if (call_.method().server_streaming()) return StartWrite(&buffer_);
    call_.Finish(absl::OkStatus());
    StartWriteAndFinish(&buffer_, {}, grpc::Status::OK);
  });
}

void Reactor::End(const absl::Status& status) {
  call_.Finish(status);
  SendEnd(status);
}

void Reactor::SendEnd(const absl::Status& status) {
  const WireError error = ToWire(status);
  Finish({static_cast<grpc::StatusCode>(error.code), error.message, error.details});
}

}  // namespace whenabouts
