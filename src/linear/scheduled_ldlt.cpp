#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "headrace/linear/back_ends.hpp"
#include "linear/replay.hpp"
#include "linear/staged_solver.hpp"

namespace headrace {
namespace {

using detail::Index;

std::vector<Index> every_node(const NodalPattern& pattern) {
    std::vector<Index> nodes(pattern.size);
    std::iota(nodes.begin(), nodes.end(), Index{0});
    return nodes;
}

/// Any other solver, with every node in its crown.
class Unstaged final : public detail::StagedSolver {
public:
    Unstaged(AnyLinearSolver solver, const NodalPattern& pattern)
        : solver_(std::move(solver)), nodes_(every_node(pattern)) {
        solver_.analyse(pattern);
    }

    [[nodiscard]] std::span<const Index> crown() const override { return nodes_; }

    [[nodiscard]] bool begin_solve(const NodalMatrix& matrix, std::span<double> b) override {
        const bool regular = solver_.factorise(matrix);
        if (regular) {
            solver_.solve(b);
        }
        return regular;
    }

    void solve_crown(std::span<double> b) override { solver_.solve(b); }
    void finish_solve(std::span<double> /*x*/) override {}
    void solve(std::span<double> b) override { solver_.solve(b); }

private:
    AnyLinearSolver solver_;
    std::vector<Index> nodes_;
};

std::unique_ptr<detail::StagedSolver> make_scheduled(const NodalPattern& pattern,
                                                     std::span<const Index> ports) {
    if (auto schedule = detail::make_schedule(pattern, ports)) {
        return detail::make_replay(std::move(*schedule));
    }
    return std::make_unique<Unstaged>(EigenLdlt{}, pattern);
}

/// The scheduled factorisation behind the plain interface.
class ScheduledSolver {
public:
    void analyse(const NodalPattern& pattern) {
        solver_ = make_scheduled(pattern, every_node(pattern));
        zeros_.resize(pattern.size);
    }

    bool factorise(const NodalMatrix& matrix) {
        std::ranges::fill(zeros_, 0.0);
        return solver_->begin_solve(matrix, zeros_);
    }

    void solve(std::span<double> b) { solver_->solve_crown(b); }

private:
    std::unique_ptr<detail::StagedSolver> solver_;
    std::vector<double> zeros_;
};

}  // namespace

struct detail::SolverAccess {
    static bool is_scheduled(const AnyLinearSolver& solver) {
        return solver.type_ == typeid(ScheduledSolver);
    }
};

bool detail::is_scheduled(const AnyLinearSolver& solver) {
    return SolverAccess::is_scheduled(solver);
}

std::unique_ptr<detail::StagedSolver> detail::make_staged(AnyLinearSolver solver,
                                                          const NodalPattern& pattern,
                                                          std::span<const Index> ports) {
    if (is_scheduled(solver)) {
        return make_scheduled(pattern, ports);
    }
    return std::make_unique<Unstaged>(std::move(solver), pattern);
}

AnyLinearSolver::AnyLinearSolver() : AnyLinearSolver(std::in_place_type<ScheduledSolver>) {}

ScheduledLdlt::ScheduledLdlt() = default;

}  // namespace headrace
