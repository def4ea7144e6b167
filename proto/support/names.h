#pragma once

#include <string>

#include "absl/status/status.h"

// Resource names, such as "models/pump". Thread-safe.
namespace whenabouts {

inline constexpr char kModelPrefix[] = "models/";
inline constexpr char kJobPrefix[] = "jobs/";
inline constexpr char kMonitorPrefix[] = "monitors/";

inline std::string ModelName(const std::string& id) { return kModelPrefix + id; }
inline std::string JobName(const std::string& id) { return kJobPrefix + id; }
inline std::string MonitorName(const std::string& id) { return kMonitorPrefix + id; }
// What follows the prefix.
inline std::string IdOf(const std::string& name) { return name.substr(name.find('/') + 1); }

// These fail with INVALID_REQUEST.
absl::Status CheckModelId(const std::string& id);
absl::Status CheckMonitorId(const std::string& id);
absl::Status CheckRequestId(const std::string& id);

// INVALID_REQUEST without the prefix, and NotFound if nothing can have the name.
absl::Status CheckName(const std::string& prefix, const std::string& name);

// With the reason that fits the name's prefix.
absl::Status NotFound(const std::string& name);
absl::Status AlreadyExists(const std::string& name);

}  // namespace whenabouts
