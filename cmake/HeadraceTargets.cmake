# Compiler settings for this project's own targets. None of them reach a user's.
function(headrace_set_up target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_compile_options(${target} PRIVATE
    $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-Wall -Wextra -Wconversion>
    $<$<BOOL:${HEADRACE_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
    # g++ would note in most files that its releases before 10 passed a pair of doubles differently.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
  endif()
endfunction()

# For code whose speed matters little. Optimising it in full would add minutes to the first build.
function(headrace_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang,AppleClang>>:-O1>)
endfunction()

function(headrace_add_program target)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;LIBRARIES")
  add_executable(${target} ${program_SOURCES})
  target_link_libraries(${target} PRIVATE headrace::headrace ${program_LIBRARIES})
  headrace_set_up(${target})
endfunction()

# One of the libraries that users link, as headrace::NAME.
function(headrace_add_library target name)
  add_library(${target} ${ARGN})
  add_library(headrace::${name} ALIAS ${target})
  headrace_set_up(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # Source stays compatible between releases; the binary interface does only between patches.
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    POSITION_INDEPENDENT_CODE ON)
  # A parent project that names no build type would otherwise get a library ten times too slow.
  target_compile_options(${target} PRIVATE
    $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>
    $<$<AND:$<CONFIG:>,$<CXX_COMPILER_ID:GNU,Clang,AppleClang>>:-O3>)
  # Where every processor can fuse a product with a sum, compilers do so as they see fit, and a
  # formula that is inlined twice may round in two ways. A cached value must equal a fresh one.
  if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$")
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-ffp-contract=off>)
  endif()
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT HEADRACE_INSTALL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()
