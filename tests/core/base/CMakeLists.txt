whenabouts_test(base
  SOURCES cache_test.cc limits_test.cc thread_pool_test.cc
  LINK whenabouts::base whenabouts::metered_new)
