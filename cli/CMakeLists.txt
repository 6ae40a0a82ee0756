unql_library(unql_cli . commands shell up)
target_link_libraries(unql_cli PUBLIC unql_proto)
unql_use(unql_cli jansson libcurl libedit)

file(GLOB evaluator CONFIGURE_DEPENDS ../common/eval/*.c)
file(GLOB readers CONFIGURE_DEPENDS ../common/format/source.c)
if(NOT evaluator OR NOT readers)
  return()
endif()

add_executable(unql main.c)
target_link_libraries(unql PRIVATE unql_cli)
install(TARGETS unql)
