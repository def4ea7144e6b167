// usage: client MODEL_TEXT LOG_TEXT PROPERTY [SERVER]. Prints the bounds on the highest risk.
#include <cstdio>
#include <iostream>
#include <span>

#include "client/client.h"
#include "server/api/errors.h"

int main(int argc, char** argv) {
  const std::span arguments(argv, argc);
  if (arguments.size() < 4) return 2;
  const auto client = arguments.size() > 4 ? whenabouts::Client::Connect(arguments[4])
                                           : whenabouts::Client::InProcess();
  whenabouts::v1::AnalyzeRequest request;
  whenabouts::v1::File& model = *request.mutable_definition()->mutable_source()->add_files();
  model.set_name("model.prism");
  model.set_contents(arguments[1]);
  request.mutable_evidence()->mutable_log()->set_contents(arguments[2]);
  request.mutable_question()->set_property(arguments[3]);
  const absl::Status status = client->Analyze(request, {}, [](const auto& response) {
    std::printf("%.17g %.17g\n", response.update().max().lower(), response.update().max().upper());
  });
  if (!status.ok()) std::cerr << whenabouts::ReasonOf(status) << ": " << status << '\n';
  return status.ok() ? 0 : 1;
}
