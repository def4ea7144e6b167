whenabouts_test(weights
  SOURCES long_run_test.cc weights_test.cc
  LINK whenabouts::oracle whenabouts::weights flint-arb flint)
