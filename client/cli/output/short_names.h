#pragma once

#include <string>

#include "proto/support/names.h"

// People leave out the prefix of a name such as "monitors/north". Thread-safe.
namespace whenabouts::cli {

inline std::string FullName(const std::string& prefix, const std::string& name) {
  return name.starts_with(prefix) ? name : prefix + name;
}

// FullName undoes it, even for a monitor whose id itself begins with the prefix.
inline std::string ShortName(const std::string& name) {
  const std::string id = IdOf(name);
  return id.starts_with(name.substr(0, name.size() - id.size())) ? name : id;
}

}  // namespace whenabouts::cli
