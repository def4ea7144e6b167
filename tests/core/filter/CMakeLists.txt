whenabouts_test(filter
  SOURCES window_scan_test.cc
  LINK whenabouts::oracle)
