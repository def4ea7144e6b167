#pragma once

#include <atomic>
#include <memory>
#include <utility>

namespace whenabouts {

// Owns a value that is made when it is first needed, and never changes. Thread-safe but for moving.
// Nobody waits: threads that find it missing each make it, and the first to finish is kept.
template <typename T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(Lazy&& other) noexcept : value_(other.value_.exchange(nullptr)) {}
  Lazy& operator=(Lazy&& other) noexcept {
    delete value_.exchange(other.value_.exchange(nullptr));
    return *this;
  }
  ~Lazy() { delete value_.load(); }

  // Null until one has been offered.
  const T* get() const { return value_.load(); }

  // Returns the one that is kept.
  const T& Offer(T value) const {
    auto offered = std::make_unique<const T>(std::move(value));
    const T* kept = nullptr;
    return value_.compare_exchange_strong(kept, offered.get()) ? *offered.release() : *kept;
  }

 private:
  mutable std::atomic<const T*> value_ = nullptr;
};

}  // namespace whenabouts
