#include "server/http/api_exchange.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "server/http/request_reader.h"

namespace whenabouts::http {
namespace {

// A larger one is worth the trip to another thread.
constexpr std::size_t kMostBytesToParseInline = 16 << 10;

// A foreign page can send a form's types without the browser asking first, but not this one.
bool IsPlainJson(const Request& request) {
  const std::string type = request.Header("content-type");
  const std::string encoding = request.Header("content-encoding");
  return absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(type.substr(0, type.find(';'))),
                                kJsonType) &&
         (encoding.empty() || encoding == "identity");
}

}  // namespace

Caller CallerOf(const Request& request) {
  return {request.peer, TokenList::DigestIn(request.Header("authorization")),
          request.has_certificate};
}

ApiExchange::ApiExchange(Gateway& gateway, Loop& loop, JsonWriter& json, Responder& responder,
                         RouteMatch route, const Request& request)
    : gateway_(gateway),
      loop_(loop),
      json_(json),
      responder_(responder),
      route_(std::move(route)),
      query_(request.query),
      head_only_(request.verb == "HEAD"),
      call_(gateway, *route_.method, ApiTransport::kHttp, CallerOf(request)) {}

template <typename... Arguments>
auto ApiExchange::IfAlive(void (ApiExchange::*step)(Arguments...)) {
  return [weak = weak_from_this(), step](Arguments... arguments) {
    if (const auto self = weak.lock()) ((*self).*step)(arguments...);
  };
}

bool ApiExchange::Admit(const Request& request) {
  if (const absl::Status admitted = call_.Admit(); !admitted.ok()) {
    End(admitted);
    return false;
  }
  if (!request.has_body || !route_.takes_body || IsPlainJson(request)) return true;
  const absl::Status status =
      InvalidRequest("the body must be uncompressed, and have 'Content-Type: application/json'");
  call_.Finish(status);
  responder_.Send(ErrorResponse(status, 415));
  return false;
}

void ApiExchange::Start(std::string body) {
  const bool small = body.size() <= kMostBytesToParseInline;
  const auto read = [&gateway = gateway_, route = route_, query = query_,
                     body = TextOf(std::move(body))]() -> absl::StatusOr<MessagePtr> {
    MessagePtr request;
    WHENABOUTS_TRY(gateway.Decode([&] {
      WHENABOUTS_ASSIGN(request, ReadRequest(route, query, *body));
      return absl::OkStatus();
    }));
    return request;
  };
  if (small) return Call(read());
  loop_.Offload([&loop = loop_, read, weak = weak_from_this(), call = IfAlive(&ApiExchange::Call)] {
    if (!weak.expired()) loop.Post([call, request = read()] { call(request); });
  });
}

void ApiExchange::Call(const absl::StatusOr<MessagePtr>& request) {
  if (!request.ok()) return End(request.status());
  next_ = call_.Start(*request);
  AskNext();
}

void ApiExchange::AskNext() {
  next_([&loop = loop_,
         received = IfAlive(&ApiExchange::Received)](absl::StatusOr<MessagePtr> reply) {
    loop.Post([received, reply = std::move(reply)] { received(reply); });
  });
}

void ApiExchange::Received(const absl::StatusOr<MessagePtr>& reply) {
  const absl::StatusOr<MessagePtr> response = call_.CheckReply(reply);
  if (!response.ok() || *response == nullptr) return End(response.status());
  json_.Write(*response, IfAlive(&ApiExchange::Send));
}

void ApiExchange::Send(const absl::StatusOr<Text>& json) {
  if (!json.ok()) return End(json.status());
  if (!route_.method->server_streaming()) {
    call_.Finish(absl::OkStatus());
    return responder_.Send({200, kJsonType, *json});
  }
  if (!std::exchange(streaming_, true)) responder_.BeginStream();
  if (head_only_) return End(absl::OkStatus());
  static const Text field = TextOf("data: ");
  static const Text empty_line = TextOf("\n");
  responder_.SendEvent({field, *json, empty_line}, IfAlive(&ApiExchange::AskNext));
}

void ApiExchange::End(const absl::Status& status) {
  call_.Finish(status);
  if (!streaming_ && !status.ok()) return responder_.Send(ErrorResponse(status));
  if (!streaming_) responder_.BeginStream();
  responder_.EndStream(status.ok() ? "event: end\ndata: {}\n\n"
                                   : "event: failure\ndata: " + ErrorJson(status) + "\n");
}

}  // namespace whenabouts::http
