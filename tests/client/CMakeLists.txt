whenabouts_test(cli
  SOURCES cli/arguments_test.cc cli/due_text_test.cc cli/files_test.cc cli/fit_test.cc
          cli/numbers_test.cc cli/rendering_test.cc connection_test.cc watch_splicer_test.cc
  LINK whenabouts::cli OpenSSL::Crypto)
