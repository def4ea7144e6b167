#include "server/store/monitors.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/support/names.h"

namespace whenabouts::store {

absl::StatusOr<StoredMonitor> FindMonitor(Transaction& transaction, const std::string& name,
                                          RowLock lock) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query(
          absl::StrCat("SELECT monitor, last_observation_id FROM monitors WHERE name = $1",
                       lock == RowLock::kForUpdate ? " FOR UPDATE" : ""),
          {name}));
  if (rows.empty()) return NotFound(name);
  StoredMonitor stored{.last_observation_id = static_cast<std::uint32_t>(rows[0][1].integer)};
  WHENABOUTS_TRY(rows[0][0].ParseInto(stored.monitor));
  return stored;
}

absl::StatusOr<v1::Monitor> ReadFullMonitor(Transaction& transaction, const std::string& name) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query("SELECT monitor, answer FROM monitors WHERE name = $1", {name}));
  if (rows.empty()) return NotFound(name);
  v1::Monitor monitor;
  WHENABOUTS_TRY(rows[0][0].ParseInto(monitor));
  if (!rows[0][1].is_null()) WHENABOUTS_TRY(rows[0][1].ParseInto(*monitor.mutable_update()));
  return monitor;
}

absl::StatusOr<std::vector<v1::Monitor>> ListMonitors(Transaction& transaction,
                                                      const std::string& after,
                                                      std::int64_t count) {
  return transaction.Messages<v1::Monitor>(
      "SELECT monitor FROM monitors WHERE name > $1 ORDER BY name LIMIT $2", {after, count});
}

absl::StatusOr<std::size_t> CountMonitors(Transaction& transaction) {
  return transaction.Count("SELECT count(*) FROM monitors");
}

absl::StatusOr<std::vector<v1::Observation>> ReadObservations(Transaction& transaction,
                                                              const std::string& name) {
  WHENABOUTS_ASSIGN(
      auto observations,
      transaction.Messages<v1::Observation>(
          "SELECT observation FROM observations WHERE monitor = $1 ORDER BY id", {name}));
  if (std::ranges::any_of(observations, [](const auto& each) { return each.window().empty(); })) {
    return absl::DataLossError("the store holds an observation without a window");
  }
  SortObservations(observations);
  return observations;
}

void SortObservations(std::vector<v1::Observation>& observations) {
  const auto key = [](const v1::Observation& each) {
    return std::tuple(each.window(0).earliest(), each.window().rbegin()->latest(), each.id());
  };
  if (!std::ranges::is_sorted(observations, {}, key)) std::ranges::sort(observations, {}, key);
}

absl::StatusOr<std::vector<v1::Revision>> ListRevisions(Transaction& transaction,
                                                        const std::string& name,
                                                        std::int64_t revision, std::int64_t count) {
  return transaction.Messages<v1::Revision>(
      "SELECT entry FROM revisions WHERE monitor = $1 AND revision < $2 "
      "ORDER BY revision DESC LIMIT $3",
      {name, revision, count});
}

absl::StatusOr<std::optional<Receipt>> FindReceipt(Transaction& transaction,
                                                   const std::string& name,
                                                   const std::string& request_id) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query(
          "SELECT digest, outcome FROM receipts WHERE monitor = $1 AND request_id = $2",
          {name, Value::Bytes(request_id)}));
  if (rows.empty()) return std::nullopt;
  Receipt receipt{rows[0][0].bytes};
  WHENABOUTS_TRY(rows[0][1].ParseInto(receipt.outcome));
  return receipt;
}

absl::StatusOr<std::set<std::string>> ReadImportedRows(Transaction& transaction,
                                                       const std::string& name) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query("SELECT digest FROM imported_rows WHERE monitor = $1", {name}));
  std::set<std::string> digests;
  for (const Row& row : rows) digests.insert(row[0].bytes);
  return digests;
}

}  // namespace whenabouts::store
