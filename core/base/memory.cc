#include "core/base/memory.h"

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

#include "absl/strings/str_format.h"

namespace whenabouts {
namespace {

// Threads count on their own up to this, so that small allocations share no cache line. Those below
// it are never refused either: they are made in places that cannot take an exception.
constexpr std::int64_t kLargeBytes = 256 << 10;
// A full process still lets a computation have this much, so that it does not stop for others'
// sake.
constexpr std::size_t kAlwaysAllowedBytes = 4 << 20;

std::atomic<std::int64_t> process_bytes = 0;
thread_local std::int64_t uncounted_bytes = 0;
thread_local MemoryAccount* account_of_thread = nullptr;

void Flush() {
  const std::int64_t bytes = std::exchange(uncounted_bytes, 0);
  process_bytes += bytes;
  if (account_of_thread != nullptr) account_of_thread->Add(bytes);
}

std::size_t NotNegative(std::int64_t bytes) { return std::max<std::int64_t>(bytes, 0); }

absl::Status PastLimit(const char* whose, std::size_t limit) {
  return absl::ResourceExhaustedError(absl::StrFormat(
      "this needs more memory than the limit of %d MiB for %s", limit >> 20, whose));
}

}  // namespace

MemoryAccount::Scope::Scope(MemoryAccount* account) : outer_(account_of_thread) {
  Flush();
  account_of_thread = account;
}

MemoryAccount::Scope::~Scope() {
  Flush();
  account_of_thread = outer_;
}

MemoryAccount::MemoryAccount(std::size_t own_limit, std::size_t process_limit)
    : own_limit_(own_limit), process_limit_(process_limit) {}

MemoryAccount* MemoryAccount::Current() { return account_of_thread; }

absl::Status MemoryAccount::Check(std::size_t more) {
  const std::size_t own = NotNegative(bytes_);
  if (more > own_limit_ || own > own_limit_ - more) {
    passed_ = Limit::kOwn;
  } else if (own + more > kAlwaysAllowedBytes && MemoryInUse() + more > process_limit_) {
    passed_ = Limit::kProcess;
  }
  if (passed_ == Limit::kNone) return absl::OkStatus();
  return passed_ == Limit::kOwn ? PastLimit("one job", own_limit_)
                                : PastLimit("the whole server", process_limit_);
}

absl::Status CheckMemory() {
  return account_of_thread == nullptr ? absl::OkStatus() : account_of_thread->Check();
}

std::size_t MemoryInUse() { return NotNegative(process_bytes); }

void AdmitAllocation(std::size_t bytes) {
  if (std::cmp_less(bytes, kLargeBytes) || account_of_thread == nullptr) return;
  if (!account_of_thread->Check(bytes).ok()) throw std::bad_alloc();
}

void CountAllocation(std::int64_t bytes) {
  uncounted_bytes += bytes;
  if (std::abs(uncounted_bytes) >= kLargeBytes) Flush();
}

}  // namespace whenabouts
