# Tests of the built programs from outside, in Python: one CTest test for each *_test.py.
find_program(WHENABOUTS_GRPC_PYTHON_PLUGIN grpc_python_plugin REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/whenabouts/v1/*.proto)
set(stubs ${PROJECT_BINARY_DIR}/python)
add_custom_command(
  OUTPUT ${stubs}/whenabouts/v1/service_pb2_grpc.py
  COMMAND ${CMAKE_COMMAND} -E make_directory ${stubs}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto -I ${Protobuf_INCLUDE_DIR}
          --python_out=${stubs} --pyi_out=${stubs} --grpc_out=${stubs}
          --plugin=protoc-gen-grpc=${WHENABOUTS_GRPC_PYTHON_PLUGIN} ${protos}
  DEPENDS ${protos}
  COMMENT "Generating the API's Python stubs")
add_custom_target(python_stubs ALL DEPENDS ${stubs}/whenabouts/v1/service_pb2_grpc.py)

file(GLOB tests CONFIGURE_DEPENDS *_test.py)
foreach(test ${tests})
  cmake_path(GET test STEM name)
  add_test(NAME System.${name} COMMAND ${WHENABOUTS_PYTHON} -B ${test} --verbose)
  set_tests_properties(System.${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT WHENABOUTS_BUILD=${PROJECT_BINARY_DIR})
endforeach()
