#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>

namespace whenabouts {

// The names that a model declares, as far as they are known without building it. A log is read
// against this, since the log may hold the constants that building needs. A plain value.
struct ModelOutline {
  enum class ValueType { kNumber, kBoolean };
  using TypedNames = std::map<std::string, ValueType, std::less<>>;

  // For an open constant that has been given a value.
  void SetValued(const std::string& name) {
    if (open_constants.erase(name) > 0) valued_constants.insert(name);
  }
  std::size_t Bytes() const {
    constexpr std::size_t kBytesPerName = 128;
    return kBytesPerName * (1 + variables.size() + open_constants.size() + valued_constants.size() +
                            conditions.size());
  }

  // In a fault tree, the flag `X_failed` of each element.
  TypedNames variables;
  // Those that have a value neither in the model nor beside it.
  TypedNames open_constants;
  std::set<std::string, std::less<>> valued_constants;
  // Labels and formulas.
  std::set<std::string, std::less<>> conditions;
};

}  // namespace whenabouts
