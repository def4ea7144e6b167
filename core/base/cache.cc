#include "core/base/cache.h"

#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <unordered_map>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"

namespace whenabouts {
namespace {

// Charged for each entry's bookkeeping, so that many tiny values are bounded too.
constexpr std::size_t kEntryOverhead = 256;
constexpr std::chrono::milliseconds kStopPollPeriod{10};

}  // namespace

struct Cache::Entry {
  bool IsSettled() const { return sized.value != nullptr || failed; }

  Section* section;
  std::string key;
  Sized sized;
  bool failed = false;
  std::list<Entry*>::iterator recency;
};

struct Cache::Section {
  std::unordered_map<std::string, std::shared_ptr<Entry>> entries;
  CacheStats stats;
};

// Its mutex guards its sections too.
struct Cache::Budget {
  explicit Budget(std::size_t bytes) : max_bytes(bytes) {}

  void Count(Section& section, std::uint64_t CacheStats::* counter) {
    ++(section.stats.*counter);
    ++(stats.*counter);
  }

  void Forget(Entry& entry) {
    stats.bytes -= entry.sized.bytes;
    entry.section->stats.bytes -= entry.sized.bytes;
    recency.erase(entry.recency);
  }

  // Evicted entries go into `evicted`, to be freed outside the mutex.
  void Keep(Entry& entry, std::vector<std::shared_ptr<Entry>>& evicted) {
    entry.sized.bytes += 2 * entry.key.size() + kEntryOverhead;
    if (entry.sized.bytes > max_bytes) {
      entry.section->entries.erase(entry.key);
      return;
    }
    entry.recency = recency.insert(recency.begin(), &entry);
    stats.bytes += entry.sized.bytes;
    entry.section->stats.bytes += entry.sized.bytes;
    while (stats.bytes > max_bytes) {
      Entry& oldest = *recency.back();
      evicted.push_back(oldest.section->entries.at(oldest.key));
      Forget(oldest);
      Count(*oldest.section, &CacheStats::evictions);
      oldest.section->entries.erase(oldest.key);
    }
  }

  const std::size_t max_bytes;
  std::mutex mutex;
  std::condition_variable settled;
  std::list<Entry*> recency;  // The kept values, most recently used first.
  CacheStats stats;
};

Cache::Cache(std::size_t max_bytes) : Cache(std::make_shared<Budget>(max_bytes)) {}

Cache::Cache(std::shared_ptr<Budget> budget)
    : budget_(std::move(budget)), section_(std::make_unique<Section>()) {}

Cache::~Cache() {
  const std::lock_guard lock(budget_->mutex);
  for (const auto& [key, entry] : section_->entries) budget_->Forget(*entry);
}

Cache Cache::NewSection() const { return Cache(budget_); }

std::shared_ptr<const void> Cache::Find(const std::string& key) const {
  const std::lock_guard lock(budget_->mutex);
  const auto found = section_->entries.find(key);
  return found == section_->entries.end() ? nullptr : found->second->sized.value;
}

absl::StatusOr<std::shared_ptr<const void>> Cache::Get(
    const std::string& key, const WorkContext& context,
    absl::FunctionRef<absl::StatusOr<Sized>()> compute) {
  Budget& budget = *budget_;
  auto& entries = section_->entries;
  std::vector<std::shared_ptr<Entry>> evicted;
  std::unique_lock lock(budget.mutex);
  for (auto found = entries.find(key); found != entries.end(); found = entries.find(key)) {
    const std::shared_ptr<Entry> entry = found->second;
    if (entry->sized.value != nullptr) {
      budget.recency.splice(budget.recency.begin(), budget.recency, entry->recency);
    }
    while (!entry->IsSettled()) {
      lock.unlock();
      WHENABOUTS_TRY(context.Check());
      context.WhileBlocked([&] {
        std::unique_lock waiting(budget.mutex);
        budget.settled.wait_for(waiting, kStopPollPeriod, [&] { return entry->IsSettled(); });
      });
      lock.lock();
    }
    if (entry->failed) continue;
    budget.Count(*section_, &CacheStats::hits);
    return entry->sized.value;
  }

  budget.Count(*section_, &CacheStats::misses);
  const auto entry = std::make_shared<Entry>(section_.get(), key);
  entries.emplace(key, entry);
  lock.unlock();
  // Also runs when an allocation throws, which must not leave the others waiting.
  const absl::Cleanup settle = [&] {
    if (!lock.owns_lock()) lock.lock();
    entry->failed = entry->sized.value == nullptr;
    if (entry->failed) entries.erase(key);
    budget.settled.notify_all();
  };
  WHENABOUTS_ASSIGN(Sized sized, compute());
  lock.lock();
  entry->sized = std::move(sized);
  budget.Keep(*entry, evicted);
  return entry->sized.value;
}

CacheStats Cache::stats() const {
  const std::lock_guard lock(budget_->mutex);
  return section_->stats;
}

CacheStats Cache::total_stats() const {
  const std::lock_guard lock(budget_->mutex);
  return budget_->stats;
}

}  // namespace whenabouts
