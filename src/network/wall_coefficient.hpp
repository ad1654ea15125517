#pragma once

#include <algorithm>
#include <cmath>

#include "headrace/network/options.hpp"

namespace headrace::detail {

/// Of a pipe that has none of its own.
[[nodiscard]] inline double wall_coefficient_of(const Options& options, const Pipe& pipe) {
    const Kinetics& kinetics = options.quality.kinetics;
    const double correlation = kinetics.roughness_correlation;
    if (correlation == 0.0) {
        return kinetics.wall_coefficient;
    }
    if (pipe.roughness <= 0.0) {
        return 0.0;
    }
    if (options.head_loss == HeadLossFormula::darcy_weisbach) {
        return correlation /
               std::max(
                   std::abs(std::log(kinetics.roughness_scale * pipe.roughness / pipe.diameter)),
                   1e-6);
    }
    return options.head_loss == HeadLossFormula::hazen_williams ? correlation / pipe.roughness
                                                                : correlation * pipe.roughness;
}

}  // namespace headrace::detail
