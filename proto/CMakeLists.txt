unql_library(unql_proto . wire codec)
target_link_libraries(unql_proto PUBLIC unql_common)
unql_use(unql_proto nanomsg libsodium libzstd libprotobuf-c)

# Each NAME.proto is compiled into the build tree, and included as "proto/NAME.pb-c.h".
find_program(PROTOC_C protoc-c REQUIRED)
set(generated ${CMAKE_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
target_include_directories(unql_proto SYSTEM PUBLIC ${generated})
file(GLOB schemas CONFIGURE_DEPENDS *.proto)
foreach(schema ${schemas})
  get_filename_component(name ${schema} NAME_WE)
  set(outputs ${generated}/proto/${name}.pb-c.c ${generated}/proto/${name}.pb-c.h)
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND ${PROTOC_C} --proto_path=${PROJECT_SOURCE_DIR} --c_out=${generated} ${schema}
    DEPENDS ${schemas}
    COMMENT "Compiling ${name}.proto")
  target_sources(unql_proto PRIVATE ${outputs})
endforeach()
