#include "server/http/site.h"

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "proto/support/digest.h"
#include "proto/support/errors.h"
#include "server/gateway/log.h"
#include "server/http/api_exchange.h"
#include "server/http/origin.h"
#include "server/web/assets.h"

namespace whenabouts::http {
namespace {

constexpr char kReadVerbs[] = "GET, HEAD";
constexpr std::size_t kTagBytes = 12;

bool IsRead(const Request& request) { return request.verb == "GET" || request.verb == "HEAD"; }

std::nullptr_t Respond(Responder& responder, const Response& response) {
  responder.Send(response);
  return nullptr;
}

// For what never becomes a call, and so has no other line in the log.
Response Refusal(const Request& request, const absl::Status& status) {
  WriteLog({LogEvent::Level::kWarning,
            "request refused",
            {{"peer", request.peer},
             {"reason", ReasonOf(status)},
             {"error", std::string(status.message())}}});
  return ErrorResponse(status);
}

}  // namespace

Site::Site(Gateway& gateway, Loop& loop, std::vector<std::string> allowed_hosts)
    : gateway_(gateway), loop_(loop), allowed_hosts_(std::move(allowed_hosts)) {
  for (const WebAsset& asset : WebAssets()) {
    const Text bytes = TextOf(std::string(asset.bytes));
    const PageFile file{std::string(asset.content_type),
                        '"' + absl::BytesToHexString(DigestOf(*bytes).substr(0, kTagBytes)) + '"',
                        bytes};
    files_.emplace(asset.path, file);
    if (asset.path == "/index.html") files_.emplace("/", file);
  }
}

std::shared_ptr<Exchange> Site::Accept(const Request& request, Responder& responder) {
  if (request.path == "/healthz" || request.path == "/readyz") {
    return Respond(responder, Probe(request));
  }
  if (const absl::Status status = CheckAdmissible(request); !status.ok()) {
    return Respond(responder, Refusal(request, status));
  }
  if (const auto file = files_.find(request.path); file != files_.end()) {
    return Respond(responder, FileResponse(request, file->second));
  }
  return request.path == "/metrics" ? AcceptScrape(request, responder)
                                    : AcceptCall(request, responder);
}

absl::Status Site::CheckAdmissible(const Request& request) const {
  if (request.past_connection_limit) return Busy("the server has its limit of HTTP connections");
  // A foreign page has no token, whatever name it comes under.
  if (!gateway_.needs_token()) WHENABOUTS_TRY(CheckHost(request, allowed_hosts_));
  // Other sites may link to the page.
  if (files_.contains(request.path)) return absl::OkStatus();
  return CheckOrigin(request, allowed_hosts_);
}

Response Site::Probe(const Request& request) const {
  if (!IsRead(request)) return WrongVerb(request, kReadVerbs);
  const absl::Status status = request.path == "/readyz" ? gateway_.CheckReady() : absl::OkStatus();
  if (!status.ok()) return ErrorResponse(status);
  return {200, "text/plain; charset=utf-8", TextOf("ok\n")};
}

Response Site::FileResponse(const Request& request, const PageFile& file) {
  if (!IsRead(request)) return WrongVerb(request, kReadVerbs);
  Response response{200, file.content_type, file.bytes, {{"ETag", file.tag}}, true};
  if (absl::StrContains(request.Header("if-none-match"), file.tag)) {
    response.status = 304;
    response.body = nullptr;
  }
  return response;
}

std::shared_ptr<Exchange> Site::AcceptScrape(const Request& request, Responder& responder) {
  if (!IsRead(request)) return Respond(responder, WrongVerb(request, kReadVerbs));
  const absl::Status status = gateway_.Authorize(CallerOf(request), /*writes=*/false).status();
  return status.ok() ? scraper_.Accept(responder) : Respond(responder, Refusal(request, status));
}

std::shared_ptr<Exchange> Site::AcceptCall(const Request& request, Responder& responder) {
  RouteMatch route = MatchRoute(request.verb, request.path);
  if (!route.allowed.empty()) return Respond(responder, WrongVerb(request, route.allowed));
  if (route.method == nullptr) {
    const absl::Status status = absl::NotFoundError("there is nothing at " + Quoted(request.path));
    return Respond(responder, ErrorResponse(WithReason("ROUTE_NOT_FOUND", status)));
  }
  const auto call =
      std::make_shared<ApiExchange>(gateway_, loop_, json_, responder, std::move(route), request);
  return call->Admit(request) ? call : nullptr;
}

}  // namespace whenabouts::http
