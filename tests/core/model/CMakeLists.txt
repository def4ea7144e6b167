whenabouts_test(model
  SOURCES action_test.cc evaluate_test.cc number_test.cc
  LINK whenabouts::test_models PkgConfig::gmp)
