#include "server/store/models.h"

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"

namespace whenabouts::store {
namespace {

absl::StatusOr<std::vector<StoredModel>> SelectModels(Transaction& transaction,
                                                      const std::string& condition,
                                                      std::initializer_list<Value> parameters) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query("SELECT model, digest, request_id FROM models WHERE " + condition,
                        parameters));
  std::vector<StoredModel> models;
  for (const Row& row : rows) {
    models.push_back({.digest = row[1].bytes, .request_id = row[2].bytes});
    WHENABOUTS_TRY(row[0].ParseInto(models.back().model));
  }
  return models;
}

}  // namespace

absl::StatusOr<StoredModel> FindModel(Transaction& transaction, const std::string& name) {
  WHENABOUTS_ASSIGN(auto models, SelectModels(transaction, "name = $1", {name}));
  if (models.empty()) return NotFound(name);
  return std::move(models[0]);
}

absl::StatusOr<std::vector<StoredModel>> ListModels(Transaction& transaction,
                                                    const std::string& after, std::int64_t count) {
  return SelectModels(transaction, "name > $1 ORDER BY name LIMIT $2", {after, count});
}

absl::StatusOr<v1::ModelDefinition> ReadDefinition(Transaction& transaction,
                                                   const StoredModel& model) {
  WHENABOUTS_ASSIGN(auto definitions,
                    transaction.Messages<v1::ModelDefinition>(
                        "SELECT definition FROM models WHERE name = $1 AND digest = $2",
                        {model.model.name(), Value::Bytes(model.digest)}));
  if (definitions.empty()) return NotFound(model.model.name());
  return std::move(definitions[0]);
}

absl::StatusOr<StoredModel> AddModel(Transaction& transaction, StoredModel model,
                                     const v1::ModelDefinition& definition,
                                     std::size_t max_models) {
  const std::string name = model.model.name();
  auto earlier = FindModel(transaction, name);
  if (earlier.ok() && (model.request_id.empty() || earlier->request_id != model.request_id ||
                       earlier->digest != model.digest)) {
    return AlreadyExists(name);
  }
  if (!absl::IsNotFound(earlier.status())) return earlier;
  WHENABOUTS_ASSIGN(const std::size_t count, transaction.Count("SELECT count(*) FROM models"));
  if (count >= max_models) {
    return LimitExceeded(absl::StrCat("the catalog has its limit of ", max_models, " models"));
  }
  *model.model.mutable_create_time() = ToTimestamp(transaction.now());
  WHENABOUTS_TRY(transaction.Execute(
      "INSERT INTO models VALUES ($1, $2, $3, $4, $5)",
      {name, Value::Bytes(model.digest), Value::Bytes(model.request_id), model.model, definition}));
  return model;
}

absl::Status DeleteModel(Transaction& transaction, const std::string& name) {
  WHENABOUTS_ASSIGN(const auto locked, SelectModels(transaction, "name = $1 FOR UPDATE", {name}));
  if (locked.empty()) return NotFound(name);
  WHENABOUTS_ASSIGN(const Rows users,
                    transaction.Query("SELECT name FROM monitors WHERE model = $1 UNION ALL "
                                      "SELECT name FROM jobs WHERE model = $1 LIMIT 1",
                                      {name}));
  if (users.empty()) return transaction.Execute("DELETE FROM models WHERE name = $1", {name});
  const std::string& user = users[0][0].bytes;
  return WithReason("MODEL_IN_USE",
                    absl::FailedPreconditionError(absl::StrCat(
                        "the model ", Quoted(IdOf(name)), " is in use by the ",
                        user.starts_with(kJobPrefix) ? "job " : "monitor ", Quoted(IdOf(user)))));
}

absl::StatusOr<std::string> HoldModel(Transaction& transaction, const std::string& name) {
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query("SELECT digest FROM models WHERE name = $1 FOR SHARE", {name}));
  if (rows.empty()) return NotFound(name);
  return rows[0][0].bytes;
}

}  // namespace whenabouts::store
