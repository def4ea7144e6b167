#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "core/base/cache.h"

namespace whenabouts {

// Values by key, each computed by the first thread that asks and kept as long as this object,
// whatever its size. Thread-safe.
class ComputedOnce {
 public:
  // One key always goes with the same T. A failure is not kept.
  template <typename T>
  absl::StatusOr<const T*> Get(const std::string& key, const WorkContext& context,
                               absl::FunctionRef<absl::StatusOr<T>()> compute) {
    const auto keep = [&]() -> absl::StatusOr<Kept<T>> {
      WHENABOUTS_ASSIGN(T value, compute());
      return Kept<T>{std::move(value)};
    };
    WHENABOUTS_ASSIGN(const auto kept, values_.GetOrCompute<Kept<T>>(key, context, keep));
    return &kept->value;
  }

 private:
  template <typename T>
  struct Kept {
    T value;
    std::size_t Bytes() const { return 0; }
  };

  Cache values_{SIZE_MAX};
};

}  // namespace whenabouts
