whenabouts_test(query
  SOURCES weights_test.cc window_scan_test.cc
  LINK whenabouts::oracle)
