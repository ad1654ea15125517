#pragma once

#include <span>
#include <vector>

#include "headrace/twin/problem.hpp"

namespace headrace::detail {

/// What a twin knows of its plant from one decision to the next, whatever its optimiser is.
class TwinMemory {
public:
    TwinMemory(const Network& network, TwinOptions options);

    /// Sets the boundaries and corrects the offsets. Leaves the problem evaluated at the present
    /// positions, and returns whether it could be.
    [[nodiscard]] bool take_in(std::span<const Measurement> measurements);
    /// For a new model.
    void take_over(const TwinMemory& earlier);
    void set_target(std::size_t position, const TwinTarget& target) {
        problem.set_target(position, target);
    }

    [[nodiscard]] TwinDecision move_to(const std::vector<double>& positions, TwinOutcome outcome);
    /// Moves to the safe settings, and says which targets `best` misses.
    [[nodiscard]] TwinDecision give_up();

    TwinProblem problem;
    std::vector<double> settings;
    std::vector<double> present;  ///< the same as positions
    std::vector<double> best;     ///< as the last search found

private:
    /// The last large difference between a reading and the model, and how much of one is taken.
    struct Innovation {
        double last = 0.0;
        double share = 1.0;
        bool is_of_new_model = false;
    };

    void take(const Measurement& measurement);
    void set_boundary(const Measurement& measurement);
    /// Returns whether the model can still be solved.
    [[nodiscard]] bool feed_back(const Measurement& measurement);

    std::vector<Innovation> innovations_;  // by target
    std::vector<Measurement> boundaries_;  // the last of each
};

}  // namespace headrace::detail
