#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/diagnostics.h"
#include "core/model/expression/number.h"

namespace whenabouts {

// Matches the values given with --const to the constants that a model leaves open. The references
// must outlive this. Not thread-safe.
class GivenConstants {
 public:
  GivenConstants(const std::map<std::string, std::string>& given, Diagnostics& diagnostics)
      : given_(given), diagnostics_(diagnostics) {}

  // A constant without a value in the model. Returns the given one, if any.
  std::optional<Number> Open(std::string_view name, Type type, Position position);
  // A constant with a value in the model, which may not be overridden.
  void Defined(std::string_view name, Position position);
  // A setting of the reader that is given like a constant. Returns its text, if any.
  std::optional<std::string> Setting(const std::string& name);
  // After all declarations: refuses a value for a name that is not among them.
  void RefuseUnknown();

  // Reports a use of an open constant that was given no value, and names the others like it.
  void ReportMissing(std::string_view name, Position position);

  // Those that have been declared so far, with a given value or without.
  const std::vector<std::string>& open_names() const { return open_; }

  // What to say when a property or an observation uses one.
  static constexpr const char* kMissingReason =
      "is a constant without a value; load the model with --const for it";

 private:
  const std::map<std::string, std::string>& given_;
  Diagnostics& diagnostics_;
  std::vector<std::string> open_;
  std::vector<std::string> settings_;
};

}  // namespace whenabouts
