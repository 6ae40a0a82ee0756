cmake_minimum_required(VERSION 3.22)
project(unql VERSION 1.0.0 LANGUAGES C DESCRIPTION "Distributed query mediator for linked data")

set(UNQL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
option(UNQL_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)

add_compile_definitions(_GNU_SOURCE UNQL_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Werror
                    -Wno-format-truncation -fstack-protector-strong)
add_link_options(-Wl,--as-needed -Wl,-z,relro,-z,now)
if(UNQL_SANITIZE)
  add_compile_options(-fsanitize=${UNQL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${UNQL_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# unql_use(TARGET module...) links TARGET with pkg-config modules.
function(unql_use target)
  foreach(module ${ARGN})
    string(MAKE_C_IDENTIFIER ${module} name)
    if(NOT TARGET PkgConfig::${name})
      pkg_check_modules(${name} REQUIRED IMPORTED_TARGET GLOBAL ${module})
    endif()
    target_link_libraries(${target} PUBLIC PkgConfig::${name})
  endforeach()
endfunction()

# unql_library(TARGET folder...) makes a static library of the C files in the folders, except main.c.
function(unql_library target)
  list(TRANSFORM ARGN APPEND /*.c OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${target} STATIC ${sources})
endfunction()

include(GNUInstallDirs)
foreach(part common proto site-agent mediator cli)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

if(UNQL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
