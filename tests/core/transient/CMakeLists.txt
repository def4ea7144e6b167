find_package(hwy CONFIG REQUIRED)

whenabouts_test(transient
  SOURCES grouped_test.cc kernel_test.cc transient_test.cc
  LINK whenabouts::oracle hwy::hwy)
