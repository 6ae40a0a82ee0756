unql_library(unql_cli . commands shell up)
target_link_libraries(unql_cli PUBLIC unql_proto)
unql_use(unql_cli jansson libcurl libedit)

add_executable(unql main.c)
target_link_libraries(unql PRIVATE unql_cli)
install(TARGETS unql)
