foreach(example IN ITEMS calibrate_roughness custom_link_law ensemble own_components quickstart solver_variants)
  headrace_add_program(${example} SOURCES ${example}.cpp)
endforeach()

# One for each piece of the library, with one part replaced.
add_custom_target(headrace_part_examples)
foreach(piece IN ITEMS characteristics lc2 local_tank pelton pid pipe_law prs_turbine pulses reaction steady_solver threshold twin valve)
  headrace_add_program(own_${piece} SOURCES parts/${piece}.cpp)
  # They are over in a moment, so optimising them would only slow the build.
  target_compile_options(own_${piece} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
  add_dependencies(headrace_part_examples own_${piece})
endforeach()

if(TARGET headrace::mpi)
  headrace_add_program(ensemble_mpi SOURCES ensemble_mpi.cpp LIBRARIES headrace::mpi)
endif()

find_package(CLI11 2 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(Threads REQUIRED)

# The studies spend their time in the library, so more would only slow the build.
set(light_optimisation $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
add_library(headrace_study STATIC support/page.cpp support/study.cpp)
target_link_libraries(headrace_study
  PUBLIC headrace::headrace fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE CLI11::CLI11)
headrace_set_up(headrace_study)
target_compile_options(headrace_study PRIVATE ${light_optimisation})

file(READ pressure_control/town.inp creaco_town)
file(READ local_tanks/town.inp hill_town)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pressure_control/town.inp local_tanks/town.inp)
configure_file(data/networks.hpp.in networks.hpp @ONLY)
target_include_directories(headrace_study PUBLIC ${CMAKE_CURRENT_BINARY_DIR})

function(headrace_add_study name)
  cmake_parse_arguments(PARSE_ARGV 1 study "" "" "SOURCES;LIBRARIES")
  headrace_add_program(study_${name} SOURCES study_${name}.cpp ${study_SOURCES} LIBRARIES headrace_study ${study_LIBRARIES})
  target_compile_options(study_${name} PRIVATE ${light_optimisation})
endfunction()

headrace_add_study(energy_recovery)
headrace_add_study(local_tanks)
headrace_add_study(pressure_control SOURCES support/pulsed_town.cpp)
headrace_add_study(steep_main SOURCES support/valley.cpp)
if(TARGET headrace::twin)
  headrace_add_study(digital_twin SOURCES support/station.cpp support/station_trials.cpp LIBRARIES headrace::twin)
endif()
