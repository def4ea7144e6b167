whenabouts_test(analysis
  SOURCES analyzer_test.cc large_model_test.cc reuse_test.cc soundness_test.cc
  LINK whenabouts::oracle)
