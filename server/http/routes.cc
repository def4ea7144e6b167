#include "server/http/routes.h"

#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "proto/support/methods.h"

namespace whenabouts::http {
namespace {

struct Route {
  absl::string_view verb;
  absl::string_view path;
  const char* method;
};

constexpr Route kRoutes[] = {
    {"GET", "/v1/status", "GetServerStatus"},
    {"GET", "/v1/models", "ListModels"},
    {"POST", "/v1/models", "CreateModel"},
    {"POST", "/v1/models:inspect", "InspectModel"},
    {"GET", "/v1/models/{id}", "GetModel"},
    {"DELETE", "/v1/models/{id}", "DeleteModel"},
    {"POST", "/v1/analyze", "Analyze"},
    {"POST", "/v1/fleet:analyze", "AnalyzeFleet"},
    {"POST", "/v1/logs:inspect", "InspectLog"},
    {"POST", "/v1/models:fit", "FitModel"},
    {"POST", "/v1/models:draft", "DraftModel"},
    {"GET", "/v1/jobs", "ListJobs"},
    {"POST", "/v1/jobs", "SubmitJob"},
    {"GET", "/v1/jobs/{id}", "GetJob"},
    {"GET", "/v1/jobs/{id}/watch", "WatchJob"},
    {"POST", "/v1/jobs/{id}/cancel", "CancelJob"},
    {"GET", "/v1/monitors", "ListMonitors"},
    {"POST", "/v1/monitors", "CreateMonitor"},
    {"POST", "/v1/monitors:import", "ImportMonitors"},
    {"POST", "/v1/monitors:streamImport", "StreamImport"},
    {"GET", "/v1/monitors:watch", "WatchMonitors"},
    {"GET", "/v1/monitors/{id}", "GetMonitor"},
    {"PUT", "/v1/monitors/{id}", "UpdateMonitor"},
    {"DELETE", "/v1/monitors/{id}", "DeleteMonitor"},
    {"GET", "/v1/monitors/{id}/watch", "WatchMonitors"},
    {"GET", "/v1/monitors/{id}/revisions", "ListRevisions"},
    {"POST", "/v1/monitors/{id}/observations", "AppendObservations"},
    {"PATCH", "/v1/monitors/{id}/observations/{number}", "UpdateObservation"},
    {"DELETE", "/v1/monitors/{id}/observations/{number}", "DeleteObservation"},
};

std::optional<RouteMatch> MatchPath(const Route& route,
                                    const std::vector<absl::string_view>& segments) {
  RouteMatch match;
  std::size_t index = 0;
  for (const absl::string_view wanted : absl::StrSplit(route.path, '/')) {
    if (index == segments.size()) return std::nullopt;
    const absl::string_view given = segments[index];
    if (wanted == "{id}" && !given.empty()) {
      match.name = absl::StrCat(segments[index - 1], "/", given);
    } else if (wanted == "{number}" && !given.empty()) {
      match.number = std::string(given);
    } else if (wanted != given) {
      return std::nullopt;
    }
    ++index;
  }
  if (index < segments.size()) return std::nullopt;
  return match;
}

}  // namespace

RouteMatch MatchRoute(const std::string& verb, const std::string& path) {
  const std::vector<absl::string_view> segments = absl::StrSplit(path, '/');
  std::string allowed;
  for (const Route& route : kRoutes) {
    std::optional<RouteMatch> match = MatchPath(route, segments);
    if (!match) continue;
    if (route.verb == verb || (route.verb == "GET" && verb == "HEAD")) {
      match->method = ApiService().FindMethodByName(route.method);
      match->takes_body = route.verb != "GET" && route.verb != "DELETE";
      return *match;
    }
    absl::StrAppend(&allowed, allowed.empty() ? "" : ", ",
                    route.verb == "GET" ? "GET, HEAD" : route.verb);
  }
  return {.allowed = allowed};
}

}  // namespace whenabouts::http
