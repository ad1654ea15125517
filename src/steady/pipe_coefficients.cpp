#include "steady/pipe_coefficients.hpp"

#include "headrace/elements/pipe_laws.hpp"

namespace headrace::detail {

PipeCoefficients::PipeCoefficients(const Options& options, std::size_t count, double slope)
    : exponent(options.head_loss == HeadLossFormula::hazen_williams ? hazen_williams_exponent
                                                                    : 2.0),
      resistance(padded_size(count)),
      minor(resistance),
      linear(resistance.size(), slope),
      first_flow(resistance),
      reynolds_per_flow(
          options.head_loss == HeadLossFormula::darcy_weisbach ? resistance.size() : 0, 1.0),
      wall(reynolds_per_flow.size()),
      laminar(wall),
      transition_square(wall),
      transition_cube(wall) {}

void PipeCoefficients::load(const Options& options, std::size_t at, const Pipe& pipe) {
    const PipeGeometry geometry{pipe.length, pipe.diameter, pipe.roughness, pipe.minor_loss};
    if (options.head_loss == HeadLossFormula::hazen_williams) {
        resistance[at] = HazenWilliams{geometry, options.constants}.resistance();
    } else if (options.head_loss == HeadLossFormula::chezy_manning) {
        resistance[at] = ChezyManning{geometry, options.constants}.resistance();
    } else {
        const DarcyWeisbach law{geometry, options.constants};
        resistance[at] = law.resistance();
        reynolds_per_flow[at] = law.reynolds_per_flow();
        laminar[at] = 64.0 * law.resistance() / law.reynolds_per_flow();
        wall[at] = wall_term(geometry);
        const TransitionCubic cubic{swamee_jain(turbulent_limit, wall[at])};
        transition_square[at] = cubic.square;
        transition_cube[at] = cubic.cube;
    }
    minor[at] = minor_resistance(pipe.minor_loss, pipe.diameter, options.constants);
    linear[at] = least_slope;
    first_flow[at] = first_velocity * circle_area(pipe.diameter);
}

}  // namespace headrace::detail
