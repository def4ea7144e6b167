#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/http/message.h"

// The two sides of one request. Only for the loop's thread.
namespace whenabouts::http {

// Takes either one Send, or BeginStream, any number of events, and EndStream. Send and EndStream
// drop the exchange.
class Responder {
 public:
  virtual ~Responder() = default;

  virtual void Send(const Response& response) = 0;

  virtual void BeginStream() = 0;
  // `sent` is not called if the client has gone.
  virtual void SendEvent(std::vector<Text> parts, std::function<void()> sent) = 0;
  virtual void EndStream(std::string last_event) = 0;
};

// Works out one response. It is dropped when the client goes, and its responder outlives it.
class Exchange {
 public:
  virtual ~Exchange() = default;

  virtual void Start(std::string body) = 0;
  // In place of Start: the connection refuses the body, and tells the client so.
  virtual void Refused(const absl::Status& /*status*/) {}
};

}  // namespace whenabouts::http
