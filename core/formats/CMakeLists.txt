find_package(nlohmann_json CONFIG REQUIRED)

whenabouts_library(formats
  SOURCES detect.cc explicit_chain.cc given_constants.cc load_model.cc outline_model.cc
          parameters.cc
          dft/galileo.cc dft/link.cc dft/packing.cc dft/read_dft.cc dft/relevance.cc dft/renewer.cc
          dft/semantics.cc dft/size_bound.cc dft/track_elements.cc dft/tree_builder.cc
          explicit/line_reader.cc explicit/read_drn.cc explicit/read_tra.cc explicit/state_files.cc
          jani/declarations.cc jani/json.cc jani/read_jani.cc jani/terms.cc
          prism/composition.cc prism/names.cc prism/read_prism.cc prism/source.cc
  PUBLIC whenabouts::model
  PRIVATE whenabouts::text absl::flat_hash_set nlohmann_json::nlohmann_json)
