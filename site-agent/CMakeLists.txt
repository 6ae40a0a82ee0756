file(GLOB core_sources CONFIGURE_DEPENDS core/*.c)
if(NOT core_sources)
  return()
endif()

unql_library(unql_site core)
target_link_libraries(unql_site PUBLIC unql_proto)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
  unql_library(unql_agent .)
  target_link_libraries(unql_agent PUBLIC unql_site)
  unql_use(unql_agent libuv)

  add_executable(unql-agent main.c)
  target_link_libraries(unql-agent PRIVATE unql_agent)
  install(TARGETS unql-agent)
endif()
