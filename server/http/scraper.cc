#include "server/http/scraper.h"

#include <utility>

#include "proto/support/errors.h"

namespace whenabouts::http {
namespace {

Response MetricsResponse(const Gateway& gateway) {
  const auto text =
      CatchExceptions([&]() -> absl::StatusOr<Text> { return TextOf(gateway.MetricsText()); });
  if (!text.ok()) return ErrorResponse(text.status());
  return {200, "text/plain; version=0.0.4; charset=utf-8", *text};
}

}  // namespace

struct Scraper::Scrape final : Exchange, std::enable_shared_from_this<Scrape> {
  Scrape(Scraper& owner, Responder& client) : scraper(owner), responder(client) {}

  void Start(std::string /*body*/) override {
    scraper.waiting_.push_back(weak_from_this());
    scraper.ServeWaiting();
  }

  Scraper& scraper;
  Responder& responder;
};

std::shared_ptr<Exchange> Scraper::Accept(Responder& responder) {
  return std::make_shared<Scrape>(*this, responder);
}

void Scraper::ServeWaiting() {
  if (waiting_.empty() || std::exchange(busy_, true)) return;
  loop_.Offload([this, scrapes = std::exchange(waiting_, {})] {
    loop_.Post([this, scrapes, response = MetricsResponse(gateway_)] {
      busy_ = false;
      for (const auto& weak : scrapes) {
        if (const auto scrape = weak.lock()) scrape->responder.Send(response);
      }
      ServeWaiting();
    });
  });
}

}  // namespace whenabouts::http
