whenabouts_test(fit
  SOURCES fit_test.cc likelihood_test.cc
  LINK whenabouts::fit whenabouts::oracle)
