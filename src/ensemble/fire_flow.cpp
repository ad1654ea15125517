#include "headrace/ensemble/fire_flow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ensemble/survey.hpp"
#include "headrace/network/detail/elements.hpp"

namespace headrace {
namespace {

constexpr double first_fire_flow = 0.02;    // m³/s
constexpr double utmost_fire_flow = 100.0;  // m³/s
constexpr double fire_precision = 1e-4;     // of the flow
constexpr double least_fire_flow = 1e-7;    // m³/s

/// A valve that is set to the limit holds it, whatever the round-off (m).
constexpr double pressure_slack = 1e-6;

/// Brackets the greatest fire flow at one junction after another.
///
/// The lowest pressure has a corner wherever another junction becomes the lowest, so each
/// junction's own pressure is extrapolated, as a straight line in the flow's square.
class HydrantTest {
public:
    HydrantTest(const Network& network, const State& start, const FireOptions& options)
        : solver_(network, {.solver = detail::survey_tolerances(network, options.survey)}),
          start_(&start),
          state_(start),
          limit_(options.min_pressure - pressure_slack) {
        for (NodeId node; node.index < network.node_count(); ++node.index) {
            if (start.requested_demand(node) > 0.0 && start.pressure(node) >= limit_) {
                watched_.push_back({node, network.elevation(node) + limit_});
            }
        }
        watched_.emplace_back();
    }

    [[nodiscard]] FireFlow at(NodeId junction) {
        const Network& network = solver_.network();
        detail::require(!std::get<Junction>(network[junction].element).storage,
                        "its demand draws on a local storage, and not on the network");
        const std::optional<double> pressure = start_->pressure(junction);
        FireFlow result{junction, 0.0, junction, pressure, pressure};
        if (!(pressure >= limit_)) {
            return result;
        }
        watched_.back() = {junction, network.elevation(junction) + limit_};
        state_ = *start_;
        note_margins(0.0);
        result.limiting_node.reset();
        double good = 0.0;
        double bad = HUGE_VAL;
        double flow = first_fire_flow;
        for (int trial = 1; good < utmost_fire_flow && !is_closed(good, bad); ++trial) {
            solve(junction, flow);
            const auto lowest = std::ranges::min_element(margins_);
            if (*lowest >= 0.0) {
                good = flow;
                result.available = drawn(junction, flow);
                result.residual_pressure = state_.pressure(junction);
            } else {
                bad = flow;
                result.limiting_node =
                    watched_[static_cast<std::size_t>(lowest - margins_.begin())].node;
            }
            flow = next_flow(good, bad, trial > 8 && trial % 2 == 0);
        }
        return result;
    }

private:
    struct Watched {
        NodeId node;
        double least_head = 0.0;
    };

    static bool is_closed(double good, double bad) {
        return bad - good <= fire_precision * good + least_fire_flow;
    }

    void solve(NodeId junction, double flow) {
        const double demand = start_->requested_demand(junction) + flow;
        state_.set_demand(junction, demand);
        if (!solver_.solve(state_).converged()) {
            state_ = *start_;
            state_.set_demand(junction, demand);
            if (const SolveReport report = solver_.solve(state_); !report.converged()) {
                throw Error(
                    Problem::not_converged,
                    fmt::format("with {:.4g} m3/s: {}", flow, describe(report, solver_.network())));
            }
        }
        note_margins(flow);
        // The solver overruns a flow limit or an empty tank sooner than leave a fixed demand unmet.
        solver_.for_each_overrun([&](detail::Index link) {
            if (std::abs(state_.flow({link})) > std::abs(start_->flow({link})) + least_fire_flow) {
                margins_.back() = -HUGE_VAL;
            }
        });
    }

    void note_margins(double flow) {
        margins_.swap(earlier_margins_);
        earlier_flow_ = std::exchange(flow_, flow);
        margins_.resize(watched_.size());
        const std::span<const double> heads = state_.heads();
        std::ranges::transform(watched_, margins_.begin(), [&](const Watched& watched) {
            const double margin = heads[watched.node.index] - watched.least_head;
            return std::isnan(margin) ? -HUGE_VAL : margin;
        });
    }

    /// Under pressure-driven demand, the fire gets its share of what the junction does.
    [[nodiscard]] double drawn(NodeId junction, double flow) const {
        const double usual = start_->requested_demand(junction);
        const double delivered = state_.delivered_demand(junction);
        return usual > 0.0 ? flow * delivered / (usual + flow) : delivered - usual;
    }

    /// The least flow at which a pressure reaches the limit, going by the last two trials.
    [[nodiscard]] double estimate() const {
        const double square = flow_ * flow_;
        const double run = square - earlier_flow_ * earlier_flow_;
        double least = HUGE_VAL;
        for (std::size_t index = 0; index < margins_.size(); ++index) {
            const double fall = margins_[index] - earlier_margins_[index];
            if (fall * run < 0.0 && std::isfinite(fall) && std::abs(fall) > 0.1 * pressure_slack) {
                least = std::fmin(least, square - margins_[index] * run / fall);
            }
        }
        return std::sqrt(std::max(least, 0.0));
    }

    [[nodiscard]] double next_flow(double good, double bad, bool must_halve) const {
        const double guess = estimate();
        const double gap = 0.9 * (fire_precision * good + least_fire_flow);
        if (bad == HUGE_VAL) {
            return std::min(
                std::clamp(guess, must_halve ? 2.0 * good : good + gap, 10.0 * good + gap),
                utmost_fire_flow);
        }
        // A step of at least the gap lets a good estimate close the bracket from its other side.
        return must_halve || !(guess > good - gap && guess < bad + gap)
                   ? 0.5 * (good + bad)
                   : std::max(std::min(guess, bad - gap), good + gap);
    }

    detail::GradientMethod solver_;
    const State* start_;
    State state_;
    double limit_;
    std::vector<Watched> watched_;  // the last is the junction with the fire
    // Of the last two trials; m above the limit, and m³/s.
    std::vector<double> margins_, earlier_margins_;
    double flow_ = 0.0;
    double earlier_flow_ = 0.0;
};

}  // namespace

std::vector<FireFlow> fire_flows(const Network& network, const FireOptions& options) {
    detail::require(std::isfinite(options.min_pressure), "the least pressure must be finite");
    std::vector<FireFlow> results;
    for (const NodeId node : options.junctions) {
        if (!std::holds_alternative<Junction>(network[node].element)) {
            throw InputError(Problem::invalid_value,
                             detail::label(network[node]) + " is not a junction", network[node].id);
        }
        results.push_back({node});
    }
    for (NodeId node; options.junctions.empty() && node.index < network.node_count();
         ++node.index) {
        if (std::holds_alternative<Junction>(network[node].element)) {
            results.push_back({node});
        }
    }
    const State start = detail::survey_start(network, options.survey);
    EnsembleOptions ensemble = detail::as_ensemble(options.survey, results.size());
    ensemble.on_failure = [&](std::size_t index, const std::string& cause) {
        results[index].static_pressure = start.pressure(results[index].junction);
        results[index].failure = cause;
    };
    const auto nothing = [](std::size_t) {};
    const EnsembleSummary summary = detail::OrderedWork{ensemble, 1}.run(
        [&]() -> detail::OrderedWork::Tasks {
            return {nothing,
                    [&results, test = std::make_shared<HydrantTest>(network, start, options)](
                        std::size_t index) { results[index] = test->at(results[index].junction); }};
        },
        nothing);
    results.resize(summary.succeeded + summary.failed);
    return results;
}

}  // namespace headrace
