#include "server/gateway/gateway_call.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "google/protobuf/message.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"
#include "proto/support/wire_text.h"
#include "server/gateway/log.h"

namespace whenabouts {
namespace {

using Level = LogEvent::Level;

constexpr std::size_t kMaxResourceNameBytes = 256;

Level LevelOf(const google::protobuf::MethodDescriptor& method, const absl::Status& status) {
  if (absl::IsInternal(status) || absl::IsDataLoss(status)) return Level::kError;
  if (absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status)) return Level::kWarning;
  // These come by the hundred a second, and the metrics count them.
  const bool routine = IsReadOnly(method) || method.name() == "AppendObservations";
  const bool expected =
      status.ok() || absl::IsCancelled(status) || ReasonOf(status) == "SHUTTING_DOWN";
  return routine && expected ? Level::kDebug : Level::kInfo;
}

// The resource that a request is about, if it names one.
std::string ResourceNameOf(const google::protobuf::Message& request) {
  for (const char* const name : {"name", "monitor_id", "model_id", "model"}) {
    if (const auto* const field = request.GetDescriptor()->FindFieldByName(name)) {
      std::string unused;
      return WireText(request.GetReflection()->GetStringReference(request, field, &unused),
                      kMaxResourceNameBytes);
    }
  }
  return "";
}

}  // namespace

GatewayCall::GatewayCall(Gateway& gateway, const google::protobuf::MethodDescriptor& method,
                         ApiTransport transport, Caller caller)
    : gateway_(gateway),
      method_(method),
      transport_(transport),
      caller_(std::move(caller)),
      id_(++gateway.calls_) {
  if (IsLogged(Level::kDebug)) WriteLog(Event(Level::kDebug, "call started"));
}

GatewayCall::~GatewayCall() {
  Finish(absl::CancelledError("the client is gone"));
  Stop();
}

absl::Status GatewayCall::Admit() {
  token_changes_ = gateway_.token_changes_;
  WHENABOUTS_ASSIGN(token_name_, gateway_.Authorize(caller_, !IsReadOnly(method_)));
  return absl::OkStatus();
}

ResponseStream GatewayCall::Start(MessagePtr request) {
  resource_name_ = ResourceNameOf(*request);
  const absl::StatusOr<Service*> service = gateway_.service();
  if (!service.ok()) return [status = service.status()](const Reply& reply) { reply(status); };
  return (*service)->Call(method_, std::move(request), stop_.get_token());
}

absl::StatusOr<MessagePtr> GatewayCall::CheckReply(absl::StatusOr<MessagePtr> response) {
  RecordDurationOnce();
  // A change that was made must be acknowledged, but a stream could go on for months.
  if (method_.server_streaming() && token_changes_ != gateway_.token_changes_) {
    WHENABOUTS_TRY(Admit());
  }
  return response;
}

void GatewayCall::Finish(const absl::Status& status) {
  if (std::exchange(finished_, true)) return;
  RecordDurationOnce();
  gateway_.metrics_.CountCall(method_, transport_, status.code());
  const Level level = LevelOf(method_, status);
  if (!IsLogged(level)) return;
  LogEvent event = Event(level, "call ended");
  for (const auto& [key, value] : {std::pair{"caller", token_name_},
                                   {"name", resource_name_},
                                   {"code", absl::StatusCodeToString(status.code())},
                                   {"reason", ReasonOf(status)},
                                   {"seconds", absl::StrFormat("%.3f", Seconds())},
                                   {"error", std::string(status.message())}}) {
    if (!value.empty()) event.fields.emplace_back(key, value);
  }
  WriteLog(event);
}

double GatewayCall::Seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void GatewayCall::RecordDurationOnce() {
  if (!std::exchange(timed_, true)) gateway_.metrics_.TimeCall(method_, Seconds());
}

LogEvent GatewayCall::Event(Level level, const char* message) const {
  return {level,
          message,
          {{"call", absl::StrCat(id_)},
           {"method", method_.name()},
           {"transport", NameOf(transport_)},
           {"peer", caller_.peer}}};
}

}  // namespace whenabouts
