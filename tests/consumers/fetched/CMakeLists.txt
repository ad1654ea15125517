# A user's project that fetches headrace. scripts/check_packaging.sh builds a copy of it.
cmake_minimum_required(VERSION 3.25)
project(my_tool CXX)

include(FetchContent)
FetchContent_Declare(headrace GIT_REPOSITORY ${HEADRACE_URL} GIT_TAG main)
FetchContent_MakeAvailable(headrace)
add_executable(my_tool quickstart.cpp)
target_link_libraries(my_tool PRIVATE headrace::headrace)
