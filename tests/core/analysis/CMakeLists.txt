whenabouts_test(analysis
  SOURCES analyzer_test.cc reuse_test.cc soundness_test.cc
  LINK whenabouts::oracle)
