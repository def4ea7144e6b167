#include "core/formats/load_model.h"

#include <utility>

#include "core/base/status_macros.h"
#include "core/formats/detect.h"
#include "core/formats/dft/read_dft.h"
#include "core/formats/explicit/read_drn.h"
#include "core/formats/explicit/read_tra.h"
#include "core/formats/jani/read_jani.h"
#include "core/formats/prism/read_prism.h"

namespace whenabouts {
namespace {

void Read(Format format, const Reading& reading, const std::string& name,
          const std::vector<TextFile>& siblings) {
  if (reading.text.find_first_not_of(" \t\n") == std::string_view::npos) {
    return reading.diagnostics.Malformed({}, "the file is empty");
  }
  if (format != Format::kTra && format != Format::kTraSibling && !siblings.empty()) {
    return reading.diagnostics.Malformed({}, "this model is one file, so ",
                                         Quoted(siblings[0].name), " does not belong to it");
  }
  switch (format) {
    case Format::kPrism:
      return ReadPrism(reading);
    case Format::kJani:
      return ReadJani(reading);
    case Format::kGalileo:
      return ReadDft(reading);
    case Format::kDrn:
      return ReadDrn(reading);
    case Format::kTra:
      return ReadTra(reading, name, siblings);
    case Format::kTraSibling:
      return reading.diagnostics.Malformed({},
                                           "this is only a part of a model; give its .tra file");
  }
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Model>> LoadModel(const ModelSource& source,
                                                       const ModelLimits& limits,
                                                       const WorkContext& context) {
  if (source.files.empty()) return absl::InvalidArgumentError("the model has no file");
  WHENABOUTS_ASSIGN(const TextFile main, DecodeModelFile(source.files[0], context));
  std::vector<TextFile> siblings(source.files.size() - 1);
  for (std::size_t i = 0; i < siblings.size(); ++i) {
    WHENABOUTS_ASSIGN(siblings[i], DecodeModelFile(source.files[i + 1], context));
  }
  Diagnostics diagnostics({main.name}, context);
  ModelData model{.expressions = Expressions(diagnostics.source())};
  GivenConstants constants(source.constants, diagnostics);
  Read(DetectFormat(main), {main.text, constants, limits, model, diagnostics}, main.name, siblings);
  if (!diagnostics.ok()) return diagnostics.status();
  model.limits = limits;
  return std::make_shared<const Model>(std::move(model));
}

}  // namespace whenabouts
