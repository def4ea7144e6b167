#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/gateway/gateway.h"
#include "server/http/exchange.h"
#include "server/http/json_writer.h"
#include "server/http/loop.h"
#include "server/http/scraper.h"

namespace whenabouts::http {

// Decides what each request gets: a probe's answer, a file of the page, the metrics or a call.
// Only for the loop's thread. It must live until the loop has stopped.
class Site {
 public:
  // `allowed_hosts` are in lower case and have no port.
  Site(Gateway& gateway, Loop& loop, std::vector<std::string> allowed_hosts);

  // Before the body is read. Returns null if it has responded already.
  std::shared_ptr<Exchange> Accept(const Request& request, Responder& responder);

 private:
  struct PageFile {
    std::string content_type;
    std::string tag;
    Text bytes;
  };

  absl::Status CheckAdmissible(const Request& request) const;
  Response Probe(const Request& request) const;
  static Response FileResponse(const Request& request, const PageFile& file);
  std::shared_ptr<Exchange> AcceptScrape(const Request& request, Responder& responder);
  std::shared_ptr<Exchange> AcceptCall(const Request& request, Responder& responder);

  Gateway& gateway_;
  Loop& loop_;
  const std::vector<std::string> allowed_hosts_;
  std::map<std::string, PageFile> files_;  // By path.
  JsonWriter json_{loop_};
  Scraper scraper_{gateway_, loop_};
};

}  // namespace whenabouts::http
