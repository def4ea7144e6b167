#include "core/base/cache.h"

#include <chrono>
#include <list>
#include <unordered_map>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "core/base/mutex.h"

namespace whenabouts {
namespace {

// Charged for each entry's bookkeeping, so that many tiny values are bounded too.
constexpr std::size_t kEntryOverhead = 256;
constexpr std::chrono::milliseconds kStopPollPeriod{10};

}  // namespace

// Its mutex guards its sections and their entries too.
struct Cache::Budget {
  explicit Budget(std::size_t bytes) : max_bytes(bytes) {}

  void Count(Section& section, std::uint64_t CacheStats::* counter)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex);
  void Forget(Entry& entry) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex);
  // Evicted entries go into `evicted`, to be freed outside the mutex.
  void Keep(Entry& entry, std::vector<std::shared_ptr<Entry>>& evicted)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex);

  const std::size_t max_bytes;
  Mutex mutex;
  CondVar settled;
  std::list<Entry*> recency ABSL_GUARDED_BY(mutex);  // The kept values, most recently used first.
  CacheStats stats ABSL_GUARDED_BY(mutex);
};

struct Cache::Entry {
  bool IsSettled() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(&Budget::mutex) {
    return sized.value != nullptr || failed;
  }

  Section* section;
  std::string key;
  Sized sized ABSL_GUARDED_BY(&Budget::mutex);
  bool failed ABSL_GUARDED_BY(&Budget::mutex) = false;
  bool used ABSL_GUARDED_BY(&Budget::mutex) = true;  // Since the last trim.
  std::list<Entry*>::iterator recency ABSL_GUARDED_BY(&Budget::mutex);
};

struct Cache::Section {
  std::unordered_map<std::string, std::shared_ptr<Entry>> entries ABSL_GUARDED_BY(&Budget::mutex);
  CacheStats stats ABSL_GUARDED_BY(&Budget::mutex);
};

void Cache::Budget::Count(Section& section, std::uint64_t CacheStats::* counter) {
  ++(section.stats.*counter);
  ++(stats.*counter);
}

void Cache::Budget::Forget(Entry& entry) {
  stats.bytes -= entry.sized.bytes;
  entry.section->stats.bytes -= entry.sized.bytes;
  recency.erase(entry.recency);
}

void Cache::Budget::Keep(Entry& entry, std::vector<std::shared_ptr<Entry>>& evicted) {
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

Cache::Cache(std::size_t max_bytes) : Cache(std::make_shared<Budget>(max_bytes)) {}

Cache::Cache(std::shared_ptr<Budget> budget)
    : budget_(std::move(budget)), section_(std::make_unique<Section>()) {}

Cache::~Cache() {
  const MutexLock lock(budget_->mutex);
  for (const auto& [key, entry] : section_->entries) budget_->Forget(*entry);
}

Cache Cache::NewSection() const { return Cache(budget_); }

std::shared_ptr<const void> Cache::Find(const std::string& key) const {
  const MutexLock lock(budget_->mutex);
  const auto found = section_->entries.find(key);
  return found == section_->entries.end() ? nullptr : found->second->sized.value;
}

absl::StatusOr<std::shared_ptr<const void>> Cache::Get(
    const std::string& key, const WorkContext& context,
    absl::FunctionRef<absl::StatusOr<Sized>()> compute) {
  Budget& budget = *budget_;
  std::vector<std::shared_ptr<Entry>> evicted;
  const MutexLock lock(budget.mutex);
  auto& entries = section_->entries;
  for (auto found = entries.find(key); found != entries.end(); found = entries.find(key)) {
    const std::shared_ptr<Entry> entry = found->second;
    entry->used = true;
    if (entry->sized.value != nullptr) {
      budget.recency.splice(budget.recency.begin(), budget.recency, entry->recency);
    }
    const auto is_settled = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(budget.mutex) {
      return entry->IsSettled();
    };
    const auto wait_a_little = [&] {
      WHENABOUTS_TRY(context.Check());
      context.WhileBlocked([&] {
        const MutexLock waiting(budget.mutex);
        budget.settled.WaitFor(budget.mutex, kStopPollPeriod, is_settled);
      });
      return absl::OkStatus();
    };
    while (!is_settled()) WHENABOUTS_TRY(budget.mutex.WhileUnlocked(wait_a_little));
    if (entry->failed) continue;
    budget.Count(*section_, &CacheStats::hits);
    return entry->sized.value;
  }

  budget.Count(*section_, &CacheStats::misses);
  const auto entry = std::make_shared<Entry>(section_.get(), key);
  entries.emplace(key, entry);
  // Also runs when an allocation throws, which must not leave the others waiting.
  const absl::Cleanup settle = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(budget.mutex) {
    entry->failed = entry->sized.value == nullptr;
    if (entry->failed) entries.erase(key);
    budget.settled.NotifyAll();
  };
  WHENABOUTS_ASSIGN(Sized sized, budget.mutex.WhileUnlocked(compute));
  entry->sized = std::move(sized);
  budget.Keep(*entry, evicted);
  return entry->sized.value;
}

void Cache::Trim() {
  std::vector<std::shared_ptr<Entry>> dropped;  // To be freed outside the mutex.
  const MutexLock lock(budget_->mutex);
  std::erase_if(section_->entries,
                [&](const auto& keyed) ABSL_EXCLUSIVE_LOCKS_REQUIRED(budget_->mutex) {
                  Entry& entry = *keyed.second;
                  if (!entry.IsSettled() || std::exchange(entry.used, false)) return false;
                  dropped.push_back(keyed.second);
                  budget_->Forget(entry);
                  return true;
                });
}

CacheStats Cache::stats() const {
  const MutexLock lock(budget_->mutex);
  return section_->stats;
}

CacheStats Cache::total_stats() const {
  const MutexLock lock(budget_->mutex);
  return budget_->stats;
}

}  // namespace whenabouts
