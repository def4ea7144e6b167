#pragma once

#include <string>

#include "google/protobuf/descriptor.h"

// Which method a verb and a path stand for. Thread-safe.
namespace whenabouts::http {

// A plain value.
struct RouteMatch {
  // Null if no route has both the verb and the path.
  const google::protobuf::MethodDescriptor* method = nullptr;
  // Then these are the path's verbs, such as "GET, HEAD, POST". Empty if it has none.
  std::string allowed;

  // What the path says, still percent-encoded. Each is empty if the route has no such part.
  std::string name;    // "monitors/{id}"
  std::string number;  // Of an observation.
  bool takes_body = false;
};

RouteMatch MatchRoute(const std::string& verb, const std::string& path);

}  // namespace whenabouts::http
