#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "headrace/steady/detail/newton/gradient_method.hpp"

namespace headrace::detail {

/// What a run remembers of a tank.
struct TankRecord {
    bool overshot = false;  ///< the last step overshot
    bool oscillated = false;
};

/// Keeps closely linked tanks from oscillating.
///
/// Levels normally move with the flows at the start of a step (explicit Euler, as in EPANET). If
/// the flows answer to the levels faster than the step is long, that overshoots, and the next step
/// overshoots back. Two trial steps show whether it would. From then on those tanks take implicit
/// Euler steps, which cannot overshoot, whenever their links are that stiff.
class TankCoupling {
public:
    explicit TankCoupling(const Network& network);

    /// Call straight after `method` has solved `state`. Returns whether any tank needs an implicit
    /// step. The work is added to `iterations`.
    [[nodiscard]] bool choose_implicit_tanks(GradientMethod& method, const State& state,
                                             Seconds step, std::span<TankRecord> records,
                                             std::size_t& iterations);

    /// The solution whose flows hold during an implicit step of this length; null if none is found.
    [[nodiscard]] const State* solve_implicit(GradientMethod& method, const State& state,
                                              Seconds step, std::size_t& iterations);

    /// What solve_implicit() has just found, and each tank's area over the step's length in it
    /// (m²/s; zero for an explicit tank).
    [[nodiscard]] const State& solution() const { return *trial_; }
    [[nodiscard]] std::span<const double> storage() const { return scratch_; }

    /// The error (m) of the levels after the step that solve_implicit() has just found, roughly.
    [[nodiscard]] double level_error(Seconds step) const;

private:
    void respond(GradientMethod& method, Seconds step, std::span<const double> inflow,
                 std::span<double> change);
    [[nodiscard]] double stiffness() const;
    [[nodiscard]] bool try_step(GradientMethod& method, Seconds step, std::span<double> inflow,
                                std::size_t& iterations);
    void judge_trials(bool unstable, std::span<TankRecord> records);

    const Topology* topology_;
    std::unique_ptr<State> trial_;  // none without tanks
    // By tank.
    std::vector<double> area_;    // m²; 0 while the tank spills
    std::vector<double> start_;   // m³/s of inflow now
    std::vector<double> out_;     // its change over one explicit step
    std::vector<double> back_;    // what that change itself brings about in the next step
    std::vector<double> first_;   // the inflow after one trial step
    std::vector<double> second_;  // and after two
    std::vector<double> scratch_;
    std::vector<std::uint8_t> implicit_;
};

}  // namespace headrace::detail
