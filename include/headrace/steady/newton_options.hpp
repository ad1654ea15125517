#pragma once

// Variants of the gradient method, for comparing solvers.

#include <cstdint>
#include <functional>
#include <span>

#include "headrace/network/state.hpp"

namespace headrace {

/// A Newton step that has been worked out and not yet taken.
class NewtonStep {
public:
    NewtonStep() = default;
    NewtonStep(const NewtonStep&) = delete;
    NewtonStep(NewtonStep&&) = delete;
    NewtonStep& operator=(const NewtonStep&) = delete;
    NewtonStep& operator=(NewtonStep&&) = delete;
    virtual ~NewtonStep() = default;

    /// Counted from 1 in each solve.
    [[nodiscard]] virtual int iteration() const = 0;
    /// By node, in m.
    [[nodiscard]] virtual std::span<const double> head_changes() const = 0;
    /// By link, in m³/s.
    [[nodiscard]] virtual std::span<const double> flow_changes() const = 0;
    /// The sum of the squared residuals after this share of the step, at the present statuses. The
    /// links' are relative to the largest head, and the junctions' to the largest flow.
    [[nodiscard]] virtual double misfit(double share) = 0;
};

/// Damping or a line search: returns the share of the step to take, above 0 and at most 2.
using StepRule = std::function<double(NewtonStep& step)>;

/// Changes the flows (m³/s, by link) that a solve starts from. They come filled in with the
/// default: the state's, or 0.3 m/s in an unsolved one. Those of closed and throttling links are
/// ignored.
using StartingGuess =
    std::function<void(const Network& network, const State& state, std::span<double> flows)>;

/// Which slope stands for a link's law in a step.
enum class Linearisation : std::uint8_t {
    chord,    ///< between the law's points at the present flow and at the present head drop
    tangent,  ///< Newton's
};

struct NewtonOptions {
    /// Whether trees and chains of plain pipes are taken out first. That is done only with fixed
    /// demands, and with the defaults for the linear solver and for all that follows here.
    bool reduce = true;
    Linearisation linearisation = Linearisation::chord;
    StepRule step_rule{};  ///< none: a search that acts only if an outflow law is overshot
    StartingGuess starting_guess{};
};

/// A step rule that halves the step until the misfit falls (Armijo's test), but not below
/// `least_share`.
struct Backtracking {
    double least_share = 1.0 / 64.0;

    [[nodiscard]] double operator()(NewtonStep& step) const;
};

/// Tangents and full steps, on the whole graph.
[[nodiscard]] NewtonOptions plain_newton();
/// The same with Backtracking.
[[nodiscard]] NewtonOptions newton_with_line_search();

}  // namespace headrace
