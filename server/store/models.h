#pragma once

#include <string>
#include <vector>

#include "server/store/database.h"
#include "whenabouts/v1/model.pb.h"

// The catalog's tables. Whatever takes a name fails with MODEL_NOT_FOUND if there is no such model.
namespace whenabouts::store {

// A plain value.
struct StoredModel {
  v1::Model model;
  std::string digest;      // Equal for equal definitions.
  std::string request_id;  // Of the request that created it. May be empty.
};

absl::StatusOr<StoredModel> FindModel(Transaction& transaction, const std::string& name);
// The first `count` whose names sort after `after`.
absl::StatusOr<std::vector<StoredModel>> ListModels(Transaction& transaction,
                                                    const std::string& after, std::int64_t count);
absl::StatusOr<v1::ModelDefinition> ReadDefinition(Transaction& transaction,
                                                   const StoredModel& model);

// Sets the time of creation. For a retry, which has the same request id and digest, it returns the
// earlier model. Fails with MODEL_EXISTS, or with LIMIT_EXCEEDED past `max_models`.
absl::StatusOr<StoredModel> AddModel(Transaction& transaction, StoredModel model,
                                     const v1::ModelDefinition& definition, std::size_t max_models);
// Fails with MODEL_IN_USE.
absl::Status DeleteModel(Transaction& transaction, const std::string& name);

// Keeps the model from being deleted until the transaction ends, and returns its digest.
absl::StatusOr<std::string> HoldModel(Transaction& transaction, const std::string& name);

}  // namespace whenabouts::store
