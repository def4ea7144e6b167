whenabouts_test(api
  SOURCES api/wire_test.cc
  LINK whenabouts::api)
