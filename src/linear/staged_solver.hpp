#pragma once

#include <memory>
#include <span>

#include "core/index.hpp"
#include "headrace/linear/linear_solver.hpp"

namespace headrace::detail {

/// A linear solver that can work on a few nodes at a fraction of the cost of a full solve.
///
/// The crown is the set of nodes that are eliminated last: the ports and all above them in the
/// elimination tree. A right-hand side that is zero elsewhere gives the solution on the crown
/// without touching another node, and the crown's solution fixes the rest.
class StagedSolver {
public:
    StagedSolver() = default;
    StagedSolver(const StagedSolver&) = default;
    StagedSolver(StagedSolver&&) = default;
    StagedSolver& operator=(const StagedSolver&) = default;
    StagedSolver& operator=(StagedSolver&&) = default;
    virtual ~StagedSolver() = default;

    [[nodiscard]] virtual std::span<const Index> crown() const = 0;

    /// Factorises, and leaves the solution on the crown and a partial result elsewhere.
    [[nodiscard]] virtual bool begin_solve(const NodalMatrix& matrix, std::span<double> b) = 0;
    /// Reads and writes the crown only.
    virtual void solve_crown(std::span<double> b) = 0;
    /// Completes begin_solve(), to whose result any solutions on the crown may have been added.
    virtual void finish_solve(std::span<double> x) = 0;
    /// A whole solve on the last factorisation.
    virtual void solve(std::span<double> b) = 0;
};

[[nodiscard]] bool is_scheduled(const AnyLinearSolver& solver);

/// Analyses the pattern with the given solver, in stages if it is the scheduled one. The crown of
/// any other is every node.
[[nodiscard]] std::unique_ptr<StagedSolver> make_staged(AnyLinearSolver solver,
                                                        const NodalPattern& pattern,
                                                        std::span<const Index> ports);

}  // namespace headrace::detail
