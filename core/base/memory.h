#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"

// Counts what `new` hands out, and holds computations to limits. Only programs that link
// whenabouts::metered_new are counted; in others no limit is ever reached. Thread-safe.
namespace whenabouts {

// The memory of one computation: what its threads have allocated, less what they have freed.
//
// Past its own limit or the process's, a large `new` throws std::bad_alloc and CheckMemory fails.
// Threads without an account are counted in the process's total, but never refused.
class MemoryAccount {
 public:
  // Charges this thread's allocations to `account`, which may be null, for as long as it lives.
  class Scope {
   public:
    explicit Scope(MemoryAccount* account);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    MemoryAccount* const outer_;
  };

  MemoryAccount(std::size_t own_limit, std::size_t process_limit);

  // This thread's, or null.
  static MemoryAccount* Current();

  void Add(std::int64_t bytes) { bytes_ += bytes; }
  // RESOURCE_EXHAUSTED, naming the limit that `more` bytes would pass. Once it has failed it always
  // does, so that a part of the work that was cut short cannot go unnoticed.
  absl::Status Check(std::size_t more = 0);

 private:
  enum class Limit { kNone, kOwn, kProcess };

  const std::size_t own_limit_;
  const std::size_t process_limit_;
  std::atomic<std::int64_t> bytes_ = 0;
  std::atomic<Limit> passed_ = Limit::kNone;
};

// Checks this thread's account, if it has one.
absl::Status CheckMemory();

// Over all threads, each of which may be 256 KiB behind.
std::size_t MemoryInUse();

// For the allocator. AdmitAllocation throws std::bad_alloc to refuse.
void AdmitAllocation(std::size_t bytes);
void CountAllocation(std::int64_t bytes);

}  // namespace whenabouts
