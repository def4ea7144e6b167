#pragma once

#include <functional>

#include "server/service/queries/query_runner.h"

namespace whenabouts {

// The method that fits a model to a log. It blocks, and is thread-safe. What it is given must
// outlive it.
class Fits {
 public:
  // Is called one call at a time, from any worker, and must not block.
  using Sender = std::function<void(v1::FitModelResponse)>;

  Fits(const ServiceOptions& options, Catalog& catalog, const QueryRunner& runner)
      : options_(options), catalog_(catalog), runner_(runner) {}

  absl::Status Run(const v1::FitModelRequest& request, const WorkContext& context,
                   const Sender& send);

 private:
  absl::StatusOr<v1::ModelDefinition> DefinitionFor(const v1::FitModelRequest& request,
                                                    const WorkContext& context) const;

  const ServiceOptions& options_;
  Catalog& catalog_;
  const QueryRunner& runner_;
};

}  // namespace whenabouts
