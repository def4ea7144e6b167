#pragma once

#include <string>
#include <variant>

#include "server/gateway/gateway.h"
#include "server/gateway/log.h"
#include "server/http/http_server.h"

namespace whenabouts {

// What whenaboutsd's arguments and environment say. A plain value.
struct DaemonFlags {
  enum class Action { kServe, kHealth, kCopyStore };

  Action action = Action::kServe;
  ListenAddress listen;
  bool serve_http = true;
  HttpOptions http;
  std::string store;
  std::string copy_source;
  std::string copy_target;

  TlsFiles tls_paths;
  std::string tokens_path;
  bool allow_unauthenticated = false;

  ServiceOptions service;
  GatewayOptions gateway;
  absl::Duration drain_time = absl::Seconds(5);
  LogEvent::Level log_level = LogEvent::Level::kInfo;
  LogFormat log_format = LogFormat::kText;
};

// The flags; or the exit status, once help, the version or a mistake has been printed.
std::variant<DaemonFlags, int> ParseDaemonFlags(int argc, char** argv);

}  // namespace whenabouts
