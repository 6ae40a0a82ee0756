file(GLOB federation_sources CONFIGURE_DEPENDS federation/*.c)
if(NOT federation_sources)
  return()
endif()

unql_library(unql_federation federation federation/*)
target_include_directories(unql_federation PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(unql_federation PUBLIC unql_proto unql_common)

unql_library(unql_mediator api daemon http)
target_link_libraries(unql_mediator PUBLIC unql_federation)
unql_use(unql_mediator libevent_core libevent_extra libevent_pthreads libevent_openssl openssl jansson)

set(UNQL_JAVASCRIPT_DIR /usr/share/javascript CACHE PATH "The folder that holds codemirror/ and d3/")
set(libraries
  codemirror/lib/codemirror.js
  codemirror/lib/codemirror.css
  codemirror/addon/display/placeholder.js
  codemirror/addon/edit/matchbrackets.js
  codemirror/addon/hint/show-hint.js
  d3/d3.min.js)
list(TRANSFORM libraries PREPEND ${UNQL_JAVASCRIPT_DIR}/)
foreach(library ${libraries})
  if(NOT EXISTS ${library})
    message(FATAL_ERROR "The console needs ${library}. Install CodeMirror 5 and d3 3 "
                        "(Debian: libjs-codemirror libjs-d3), or set UNQL_JAVASCRIPT_DIR.")
  endif()
endforeach()
file(GLOB console CONFIGURE_DEPENDS console/*.html console/*.css console/*.js console/*.svg)
include(embed.cmake)
unql_embed(unql_mediator ${CMAKE_CURRENT_SOURCE_DIR}/openapi.json ${console} ${libraries})

add_executable(unql-mediator main.c)
target_link_libraries(unql-mediator PRIVATE unql_mediator)
install(TARGETS unql-mediator)
