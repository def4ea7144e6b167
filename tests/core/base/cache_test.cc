#include "core/base/cache.h"

#include <atomic>
#include <latch>
#include <new>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace whenabouts {
namespace {

struct Blob {
  std::size_t bytes = 0;
  std::size_t Bytes() const { return bytes; }
};

constexpr std::size_t kBlobBytes = 10'000;
constexpr std::size_t kRoomForThree = 35'000;

// Asks for `key`, and returns whether it had to be computed.
bool Computes(Cache& cache, const std::string& key, std::size_t bytes = kBlobBytes) {
  bool computed = false;
  const auto blob = cache.GetOrCompute<Blob>(key, {}, [&] {
    computed = true;
    return Blob{bytes};
  });
  EXPECT_TRUE(blob.ok() && (*blob)->bytes == bytes);
  return computed;
}

TEST(Cache, ATrimDropsWhatWasNotUsedSinceTheLastAndSparesOtherSections) {
  Cache other(kRoomForThree);
  Cache cache = other.NewSection();
  Computes(other, "a");
  for (const char* key : {"a", "b"}) Computes(cache, key);
  cache.Trim();
  EXPECT_FALSE(Computes(cache, "a"));
  cache.Trim();
  EXPECT_EQ(cache.stats().bytes, other.stats().bytes);
  EXPECT_FALSE(Computes(cache, "a"));
  EXPECT_FALSE(Computes(other, "a"));
  EXPECT_TRUE(Computes(cache, "b"));
}

TEST(Cache, EvictsTheLeastRecentlyUsed) {
  Cache cache(kRoomForThree);
  for (const char* key : {"a", "b", "c"}) EXPECT_TRUE(Computes(cache, key));
  EXPECT_FALSE(Computes(cache, "a"));
  EXPECT_TRUE(Computes(cache, "d"));
  for (const char* key : {"a", "c", "d"}) EXPECT_FALSE(Computes(cache, key)) << key;
  EXPECT_TRUE(Computes(cache, "b"));
  EXPECT_EQ(cache.stats().hits, 4);
  EXPECT_EQ(cache.stats().misses, 5);
  EXPECT_EQ(cache.stats().evictions, 2);
}

TEST(Cache, SectionsShareTheBudgetButNoKeys) {
  Cache cache(kRoomForThree);
  EXPECT_TRUE(Computes(cache, "a"));
  {
    Cache section = cache.NewSection();
    for (const char* key : {"a", "b", "c"}) EXPECT_TRUE(Computes(section, key));
    EXPECT_EQ(cache.Peek<Blob>("a"), nullptr);
    EXPECT_NE(section.Peek<Blob>("a"), nullptr);
    EXPECT_EQ(cache.stats().evictions, 1);
    EXPECT_EQ(section.stats().bytes, cache.total_stats().bytes);
  }
  EXPECT_EQ(cache.total_stats().bytes, 0);
  EXPECT_EQ(cache.total_stats().misses, 4);
}

TEST(Cache, StaysWithinItsBytesEvenForEmptyValues) {
  Cache cache(kRoomForThree);
  for (std::size_t key = 0; key < 1000; ++key) {
    Computes(cache, std::to_string(key), key < 500 ? key * 50 : 0);
    ASSERT_LE(cache.stats().bytes, kRoomForThree);
  }
  EXPECT_TRUE(Computes(cache, "500", 0));
}

TEST(Cache, AValueLargerThanTheCacheIsReturnedButEvictsNothing) {
  Cache cache(kRoomForThree);
  Computes(cache, "small");
  EXPECT_TRUE(Computes(cache, "huge", 2 * kRoomForThree));
  EXPECT_TRUE(Computes(cache, "huge", 2 * kRoomForThree));
  EXPECT_FALSE(Computes(cache, "small"));
}

TEST(Cache, ComputesOnceHoweverManyAsk) {
  constexpr int kThreads = 8;
  Cache cache(kRoomForThree);
  std::latch all_asking(kThreads);
  std::atomic<int> computations = 0;
  std::vector<const Blob*> seen(kThreads);
  {
    std::vector<std::jthread> threads;
    threads.reserve(kThreads);
    for (const Blob*& slot : seen) {
      threads.emplace_back([&, slot = &slot] {
        all_asking.count_down();
        const auto blob = cache.GetOrCompute<Blob>("key", {}, [&] {
          ++computations;
          all_asking.wait();
          return Blob{kBlobBytes};
        });
        *slot = blob.value().get();
      });
    }
  }
  EXPECT_EQ(computations, 1);
  EXPECT_EQ(seen, std::vector<const Blob*>(kThreads, seen[0]));
}

TEST(Cache, KeepsNeitherAnErrorNorAnException) {
  Cache cache(kRoomForThree);
  const auto fail = [] { return absl::InternalError("broken"); };
  EXPECT_EQ(cache.GetOrCompute<Blob>("key", {}, fail).status(), fail());
  const auto exhaust = []() -> Blob { throw std::bad_alloc(); };
  EXPECT_THROW(cache.GetOrCompute<Blob>("key", {}, exhaust).IgnoreError(), std::bad_alloc);
  EXPECT_TRUE(Computes(cache, "key"));
}

TEST(Cache, AWaiterCanGiveUpAndAnotherTakesOverFromACancelledComputation) {
  Cache cache(kRoomForThree);
  std::latch computing(1);
  std::latch cancel(1);
  const std::jthread first([&] {
    const auto blob = cache.GetOrCompute<Blob>("key", {}, [&] {
      computing.count_down();
      cancel.wait();
      return absl::CancelledError("cancelled");
    });
    EXPECT_TRUE(absl::IsCancelled(blob.status()));
  });
  computing.wait();
  const std::jthread patient([&] { EXPECT_TRUE(Computes(cache, "key")); });

  const WorkContext hurried{.deadline =
                                std::chrono::steady_clock::now() + std::chrono::milliseconds(30)};
  const auto blob = cache.GetOrCompute<Blob>("key", hurried, [] { return Blob{}; });
  EXPECT_TRUE(absl::IsDeadlineExceeded(blob.status()));
  cancel.count_down();
}

}  // namespace
}  // namespace whenabouts
