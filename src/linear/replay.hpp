#pragma once

#include "linear/schedule.hpp"
#include "linear/staged_solver.hpp"

namespace headrace::detail {

/// The solver that carries out a schedule.
[[nodiscard]] std::unique_ptr<StagedSolver> make_replay(Schedule schedule);

}  // namespace headrace::detail
