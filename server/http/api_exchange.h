#pragma once

#include <memory>
#include <string>

#include "server/gateway/gateway_call.h"
#include "server/http/exchange.h"
#include "server/http/json_writer.h"
#include "server/http/loop.h"
#include "server/http/routes.h"

namespace whenabouts::http {

Caller CallerOf(const Request& request);

// One call of the API. It asks for a response only once the one before is sent, so a slow reader
// skips updates. Dropping it stops the call. Only for the loop's thread.
class ApiExchange final : public Exchange, public std::enable_shared_from_this<ApiExchange> {
 public:
  // The references but `request` must outlive it.
  ApiExchange(Gateway& gateway, Loop& loop, JsonWriter& json, Responder& responder,
              RouteMatch route, const Request& request);

  // Before the body is read. If it refuses the call, it has responded.
  bool Admit(const Request& request);

  void Start(std::string body) override;
  void Refused(const absl::Status& status) override { call_.Finish(status); }

 private:
  // A function that calls `step`, unless the exchange has been dropped by then.
  template <typename... Arguments>
  auto IfAlive(void (ApiExchange::*step)(Arguments...));

  void Call(const absl::StatusOr<MessagePtr>& request);
  void AskNext();
  void Received(const absl::StatusOr<MessagePtr>& reply);
  void Send(const absl::StatusOr<Text>& json);
  void End(const absl::Status& status);

  const Gateway& gateway_;
  Loop& loop_;
  JsonWriter& json_;
  Responder& responder_;
  const RouteMatch route_;
  const std::string query_;
  const bool head_only_;
  bool streaming_ = false;
  ResponseStream next_;
  GatewayCall call_;
};

}  // namespace whenabouts::http
