#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/base/status_macros.h"
#include "core/base/work_context.h"

namespace whenabouts {

struct CacheStats {
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t evictions = 0;
  std::size_t bytes = 0;
};

// Immutable values by key, bounded in bytes, evicting the least recently used. Callers share
// ownership, so an evicted value lives on while it is in use. Thread-safe.
class Cache {
 public:
  explicit Cache(std::size_t max_bytes);
  Cache(const Cache&) = delete;
  Cache& operator=(const Cache&) = delete;
  ~Cache();

  // A cache with keys of its own, which shares this one's budget. Either may outlive the other.
  Cache NewSection() const;

  // Returns the value of `key`. If it is missing, one caller runs `compute` and the others wait
  // for it, each until its own context stops it. A failure is not kept: the next caller in line
  // computes instead. T has a method Bytes(), and one key always goes with the same T.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> GetOrCompute(
      const std::string& key, const WorkContext& context,
      absl::FunctionRef<absl::StatusOr<T>()> compute) {
    const auto compute_sized = [&]() -> absl::StatusOr<Sized> {
      WHENABOUTS_ASSIGN(T value, compute());
      const std::size_t bytes = value.Bytes();
      return Sized{std::make_shared<const T>(std::move(value)), bytes};
    };
    WHENABOUTS_ASSIGN(const auto value, Get(key, context, compute_sized));
    return std::static_pointer_cast<const T>(value);
  }

  // Null unless the value is there. It does not count as a use.
  template <typename T>
  std::shared_ptr<const T> Peek(const std::string& key) const {
    return std::static_pointer_cast<const T>(Find(key));
  }

  // Drops this section's values that have not been used since the last call.
  void Trim();

  CacheStats stats() const;
  // Over all sections, past ones included.
  CacheStats total_stats() const;

 private:
  struct Sized {
    std::shared_ptr<const void> value;  // Null while it is being computed.
    std::size_t bytes = 0;
  };
  struct Entry;
  struct Section;
  struct Budget;

  explicit Cache(std::shared_ptr<Budget> budget);

  std::shared_ptr<const void> Find(const std::string& key) const;
  absl::StatusOr<std::shared_ptr<const void>> Get(
      const std::string& key, const WorkContext& context,
      absl::FunctionRef<absl::StatusOr<Sized>()> compute);

  const std::shared_ptr<Budget> budget_;
  const std::unique_ptr<Section> section_;
};

}  // namespace whenabouts
