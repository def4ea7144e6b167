whenabouts_library(test_models SOURCES test_models.cc PUBLIC whenabouts::formats GTest::gtest)

whenabouts_test(formats
  SOURCES dft_test.cc exact_test.cc explicit_test.cc initial_states_test.cc jani_test.cc
          load_model_test.cc outline_model_test.cc prism_test.cc renewal_test.cc
  LINK whenabouts::test_models)
