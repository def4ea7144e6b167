#pragma once

#include <memory>
#include <vector>

#include "server/gateway/gateway.h"
#include "server/http/exchange.h"
#include "server/http/loop.h"

namespace whenabouts::http {

// Answers /metrics. The text is made off the loop's thread, one at a time, and all who ask in the
// meantime share the next. Only for the loop's thread. It must live until the loop has stopped.
class Scraper {
 public:
  Scraper(const Gateway& gateway, Loop& loop) : gateway_(gateway), loop_(loop) {}

  std::shared_ptr<Exchange> Accept(Responder& responder);

 private:
  struct Scrape;

  void ServeWaiting();

  const Gateway& gateway_;
  Loop& loop_;
  std::vector<std::weak_ptr<Scrape>> waiting_;
  bool busy_ = false;
};

}  // namespace whenabouts::http
